//! Writes the files of a report.

use std::path::Path;

use cellfarm_analysis::{Report, ReportOptions};

use super::Results;
use crate::error::Error;
use crate::output_file;

impl Results {
    /// Writes a page of findings into `folder`, with each plot also in files of its own. Returns how many plots it has.
    pub fn report(&self, folder: &Path, options: &ReportOptions) -> Result<usize, Error> {
        if folder.is_file() {
            return Err(Error::NotAFolder(folder.into()));
        }
        // The store is released before the plots are drawn.
        let (report, inputs) =
            self.read(|chosen| Ok((Report::read(&[(chosen.reader, chosen.rows)])?, chosen.reader.input_files()?)))?;
        let files = report.files(options)?;
        files.iter().try_for_each(|file| inputs.refuse(&folder.join(&file.name)))?;
        files.iter().try_for_each(|file| output_file::write(&folder.join(&file.name), &file.bytes))?;
        Ok(files.iter().filter(|file| file.name.ends_with(".svg")).count())
    }
}
