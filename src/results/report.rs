//! Writes the files of a report.

use std::path::Path;

use cellfarm_analysis::{PlotFormat, Report, ReportOptions, key_names, stale_plots};
use cellfarm_campaign::Campaign;

use super::selection::Filter;
use super::{Reader, Results};
use crate::error::Error;
use crate::output_file::{self, InputFiles};

impl Results {
    /// Writes a page of findings into `folder`, with each plot also in files of its own. Returns how many plots it has.
    pub fn report(&self, folder: &Path, options: &ReportOptions) -> Result<usize, Error> {
        self.report_with(&[], folder, options)
    }

    /// As [`Self::report`], with the campaigns `others` of the same store set beside this one.
    pub fn report_with(&self, others: &[String], folder: &Path, options: &ReportOptions) -> Result<usize, Error> {
        if folder.is_file() {
            return Err(Error::NotAFolder(folder.into()));
        }
        let (report, inputs) = self.read_report(others)?;
        let mut options = options.clone();
        options.conditions.clone_from(&self.conditions);
        let files = report.files(&options)?;
        for inputs in &inputs {
            files.iter().try_for_each(|file| inputs.refuse(&folder.join(&file.name)))?;
        }
        files.iter().try_for_each(|file| output_file::write(&folder.join(&file.name), &file.bytes))?;
        let stale = stale_plots(folder, &files);
        if !stale.is_empty() {
            self.monitor.warn(format!(
                "{} also holds plots of an earlier report, which do not show these results: {}, with their other \
                 formats; delete them, or use another folder",
                folder.display(),
                stale.join(", ")
            ));
        }
        Ok(files.iter().filter(|file| file.name.ends_with(".svg")).count())
    }

    /// Writes one plot of the report on this campaign and `others`, as PDF or SVG by the extension of `file`.
    pub fn plot(&self, others: &[String], name: &str, file: &Path, options: &ReportOptions) -> Result<(), Error> {
        let format = PlotFormat::of_file(file)
            .ok_or_else(|| Error::OutputFormat { path: file.into(), extensions: ".pdf or .svg" })?;
        let (report, inputs) = self.read_report(others)?;
        let bytes = report.plot(name, format, options)?;
        inputs.iter().try_for_each(|inputs| inputs.refuse(file))?;
        output_file::write(file, &bytes)
    }

    /// The store is released on return, before any plot is drawn.
    fn read_report(&self, others: &[String]) -> Result<(Report, Vec<InputFiles>), Error> {
        self.attempt(|backend| {
            let names = [&self.name].into_iter().chain(others);
            let readers: Vec<_> = names.map(|name| self.open_named(backend, name)).collect::<Result<_, _>>()?;
            let campaigns: Vec<_> = readers.iter().map(Reader::campaign).collect();
            let select = |reader| self.select(reader, &self.conditions_for(Reader::campaign(reader), &campaigns));
            let rows: Vec<_> = readers.iter().map(select).collect::<Result<_, _>>()?;
            let chosen: Vec<_> = readers.iter().zip(rows.iter().map(Vec::as_slice)).collect();
            Ok((Report::read(&chosen)?, readers.iter().map(Reader::input_files).collect::<Result<_, _>>()?))
        })
    }

    /// The conditions, less those that are meant for another of `all`: it can meet them, and this campaign cannot, but
    /// has another value to choose for the key, or no choice at all.
    fn conditions_for(&self, campaign: &Campaign, all: &[&Campaign]) -> Vec<String> {
        let meets = |campaign, condition| Filter::new(campaign, std::slice::from_ref(condition)).is_ok();
        let key = |condition: &str| condition.split('=').next().unwrap_or_default().trim().to_owned();
        let is_for_another = |condition| {
            if meets(campaign, condition) || !all.iter().any(|other| meets(other, condition)) {
                return false;
            }
            let own = String::as_str(condition);
            let is_chosen = self.conditions.iter().any(|other| key(other) == key(own) && meets(campaign, other));
            let is_fixed = !is_chosen && !key_names(campaign).contains(&key(own).as_str());
            if is_fixed {
                let name = campaign.name();
                self.monitor.note(format!("`{name}` does not sweep {}, so {own} does not apply to it", key(own)));
            }
            is_chosen || is_fixed
        };
        self.conditions.iter().filter(|condition| !is_for_another(*condition)).cloned().collect()
    }
}
