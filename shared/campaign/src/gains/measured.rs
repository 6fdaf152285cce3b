//! A file of gains that has been read once, and gives linear gains for any offset.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use cellfarm_tables::{Data, Frame, Header, ReadError, Request, Table};

use super::arrays::{Layout, arrange, needs_axes, too_many};
use super::numbers::Numbers;
use super::options::{Options, Reading, explain, show_shape};
use super::survey::Survey;
use super::units::{Scale, Unit, decibels, impossible, judge_markers, judge_unit};
use super::{links, matrix, strangers};
use crate::error::Note;
use crate::limits::{MAX_GAINS, MAX_STACK_GAINS};
use crate::value::{Settings, format_number};

pub(crate) struct Measured {
    numbers: Numbers,
    /// The format and the variable, for the summary.
    source: Vec<String>,
    scale: Scale,
    survey: Survey,
}

/// Reads a file as the `gains*` keys in `settings` say, all but the offset.
pub(crate) fn open(path: &Path, settings: &Settings) -> Result<Measured, String> {
    let options = Options::new(settings);
    let is_stack = options.stack_axes.is_some();
    let has_three_axes = |_: &str, shape: &[u64]| is_stack && shape.len() == 3;
    let mut request = Request::new(if is_stack { MAX_STACK_GAINS } else { MAX_GAINS });
    (request.variable, request.missing) = (options.variable.as_deref(), options.missing_word.as_deref());
    request.prefers = Some(&has_three_axes);
    let contents = cellfarm_tables::read(path, &request).map_err(|error| match error {
        ReadError::TooManyNumbers { shape, .. }
            if !is_stack && shape.iter().filter(|length| **length > 1).count() > 2 =>
        {
            needs_axes(&shape)
        }
        ReadError::TooManyNumbers { shape, .. } => {
            format!("its array is {}, so {}", show_shape(&shape), too_many(is_stack))
        }
        ReadError::TooLarge(_) => {
            format!("{error}; a file holds at most {MAX_GAINS} gains, or {MAX_STACK_GAINS} in a stack")
        }
        ReadError::Complex => "it holds complex numbers; save the mean power gains, the mean of |h|², instead".into(),
        other => explain(other, "gains_variable"),
    })?;
    let mut numbers = match contents.data {
        Data::Table(table) => of_table(table, &options)?,
        Data::Array(mut array) => {
            // What a sparse matrix leaves out was not heard, also if the rest is in dB.
            if array.is_sparse {
                array.values.iter_mut().filter(|value| **value == 0.0).for_each(|value| *value = f64::NAN);
            }
            let layout = Layout::of(&array);
            of_array(array.values.into(), layout, &options)?
        }
    };
    if options.variable.is_some() && contents.part.is_none() {
        numbers.warnings.push("it has no variables or sheets, so `gains_variable` has no effect".into());
    }
    Measured::new(numbers, [contents.format].into_iter().chain(contents.part).collect(), &options)
}

/// Like [`open`], for an array in memory whose last axis runs fastest.
pub(crate) fn from_array(shape: &[usize], values: Arc<Vec<f64>>, settings: &Settings) -> Result<Measured, String> {
    if values.is_empty()
        || shape.iter().try_fold(1usize, |count, length| count.checked_mul(*length)) != Some(values.len())
    {
        return Err(format!("{} values do not make an array of {}", values.len(), show_shape(shape)));
    }
    let strides = (1..=shape.len()).map(|after| shape[after..].iter().product()).collect();
    let options = Options::new(settings);
    Measured::new(
        of_array(values, Layout { shape: shape.into(), strides, is_list: false }, &options)?,
        Vec::new(),
        &options,
    )
}

fn of_table(table: Table, options: &Options) -> Reading<Numbers> {
    let of_links = table.find_header(|names| links::is_header(names, table.separator(), options));
    let of_links = of_links.filter(|_| options.has_header != Some(false));
    let header = match (of_links, options.has_header) {
        (Some(found), _) => found,
        (_, Some(true)) => Header::Present,
        (_, Some(false)) => Header::Absent,
        (_, None) if options.link_columns.is_some() => Header::Named,
        (_, None) => Header::Detect,
    };
    let frame = Frame::new(table, header).map_err(|error| error.to_string())?;
    if of_links.is_some() || options.link_columns.is_some() {
        links::read(frame, options)
    } else {
        matrix::read(frame, options)
    }
}

fn of_array(values: Arc<Vec<f64>>, layout: Layout, options: &Options) -> Reading<Numbers> {
    if options.link_columns.is_some() || options.skip.as_ref().is_some_and(|skip| !skip.is_empty()) {
        let Some([(rows, down), (columns, across)]) = layout.matrix() else {
            return Err(format!(
                "its array is {}, and `gains_columns` and `gains_skip` need a matrix",
                show_shape(&layout.shape)
            ));
        };
        let table = Table::of_numbers(rows, columns, |row, column| values[row * down + column * across]);
        return of_table(table.map_err(|error| error.to_string())?, options);
    }
    let numbers = arrange(values, layout, options)?;
    if !numbers.is_stack && options.has_labels.is_none() {
        strangers::check_not_links(&strangers::sample(&numbers))?;
    }
    Ok(numbers)
}

impl Measured {
    fn new(mut numbers: Numbers, source: Vec<String>, options: &Options) -> Reading<Self> {
        let (scale, survey) = Scale::of(&numbers.values, options);
        if !numbers.is_stack && !numbers.is_of_links {
            numbers.warnings.extend(strangers::judge(&numbers, scale, options)?);
        }
        numbers.warnings.extend(judge_markers(&numbers, scale, &survey, options)?);
        let mut measured = Self { numbers, source, scale, survey };
        measured.numbers.warnings.extend(measured.doubt_silent_networks());
        Ok(measured)
    }

    /// A stack that was made larger than the loop that filled it ends with networks of zeros.
    fn doubt_silent_networks(&self) -> Option<String> {
        let ([networks, aps, users], [next, down, across]) = self.numbers.by_links();
        let is_silent = |network: &usize| {
            let mut links = (0..aps * users)
                .map(|link| self.numbers.values[network * next + link / users * down + link % users * across]);
            links.all(|value| value == 0.0 || self.scale.is_missing(value))
        };
        let mut silent = (0..networks).filter(is_silent);
        let first = silent.next().filter(|_| networks > 1)?;
        Some(format!("{} of its networks have no value but 0 or none; the first is drop {first}", silent.count() + 1))
    }

    pub fn aps(&self) -> usize {
        self.numbers.by_links().0[1]
    }

    pub fn users(&self) -> usize {
        self.numbers.by_links().0[2]
    }

    /// How many networks it has, if it is a stack.
    pub fn networks(&self) -> Option<usize> {
        self.numbers.is_stack.then_some(self.numbers.shape[0])
    }

    /// Checks that this offset gives gains from 0 to 1. The notes say how the file was read, and what is doubtful.
    pub fn review(&self, offset_db: f64) -> Result<Vec<Note>, String> {
        let Self { numbers, source, scale, survey } = self;
        let doubt = judge_unit(numbers, *scale, survey, offset_db)?;
        let convert = scale.to_linear(offset_db);
        // The conversion keeps or reverses the order, so the ends of the range speak for all values.
        let ends = [survey.low.first, survey.high.first].into_iter().flatten().map(|end| convert(end.value));
        let is_impossible = |gain: f64| !(0.0..=1.0).contains(&gain);
        if ends.clone().any(is_impossible) {
            let index = numbers.values.iter().position(|value| is_impossible(convert(*value)));
            return Err(impossible(numbers, index.unwrap_or(0), *scale));
        }
        let most = ends.clone().fold(0.0, f64::max);
        if most == 0.0 {
            return Err("no link in it is heard: every value is empty, zero or `gains_missing`".into());
        }
        let (least, heard) = match (ends.fold(1.0, f64::min), survey.low.second) {
            (least @ f64::MIN_POSITIVE.., _) => (least, survey.count),
            (_, Some(next)) if scale.unit == Unit::Linear && survey.zeros > 0 && convert(next.value) > 0.0 => {
                (convert(next.value), survey.count - survey.zeros)
            }
            // Some are too weak for a double.
            _ => numbers
                .values
                .iter()
                .map(|value| convert(*value))
                .filter(|gain| *gain > 0.0)
                .fold((1.0, 0), |(least, heard), gain| (gain.min(least), heard + 1)),
        };
        let stack = self.networks().map(|networks| format!("{networks} networks of ")).unwrap_or_default();
        let rows = match (numbers.is_of_links, numbers.is_stack, numbers.rows_are_users) {
            (true, ..) => " (a row for each link)",
            (_, true, _) => "",
            (.., true) => " (a row for each user)",
            _ => " (a row for each AP)",
        };
        let offset = if offset_db == 0.0 {
            String::new()
        } else {
            format!(" after an offset of {} dB", format_number(offset_db))
        };
        let parts = [
            format!("{stack}{} APs × {} users{rows}", self.aps(), self.users()),
            scale.describe().into(),
            format!("{:.1} to {:.1} dB{offset}", decibels(least), decibels(most)),
            format!("{} of {} links missing", numbers.values.len() - heard, numbers.values.len()),
        ];
        let summary = Note::fact([&source[..], &parts, &numbers.remarks].concat().join(", "));
        Ok([summary].into_iter().chain(numbers.warnings.iter().cloned().chain(doubt).map(Note::warning)).collect())
    }

    /// The linear gains of these networks, each with a row for each AP. [`Self::review`] has passed the offset.
    pub fn linear(&self, networks: Range<usize>, offset_db: f64) -> Vec<f64> {
        let (([_, aps, users], [next, down, across]), convert) =
            (self.numbers.by_links(), self.scale.to_linear(offset_db));
        let mut gains = vec![0.0; networks.len() * aps * users];
        let mut copy = |network: usize, ap: usize, user: usize| {
            let value = self.numbers.values[network * next + ap * down + user * across];
            gains[((network - networks.start) * aps + ap) * users + user] = convert(value);
        };
        let links = || (0..aps).flat_map(|ap| (0..users).map(move |user| (ap, user)));
        // The values are read in the order in which they lie, as a stack is far larger than any cache.
        match next == 1 {
            true => links().for_each(|(ap, user)| networks.clone().for_each(|network| copy(network, ap, user))),
            false => networks.clone().for_each(|network| links().for_each(|(ap, user)| copy(network, ap, user))),
        }
        gains
    }
}
