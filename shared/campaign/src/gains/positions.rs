//! The positions of APs or users: x and y in metres, or longitudes and latitudes.

use std::path::Path;

use cellfarm_tables::{Array, Cell, Data, Frame, Header, ReadError, Request, Table};

use super::arrays::Layout;
use super::columns::{describe, describe_all, drop_rows, place, select};
use super::names::{Meaning, meaning, owner, simple, unit};
use super::options::{Options, Reading, explain, listed, show_shape, ticked};
use crate::error::{Note, excerpt};
use crate::limits::MAX_POSITIONS;
use crate::value::format_number;

const NAME_THEM: &str = "name its columns x and y, or latitude and longitude";

pub(crate) struct Coordinates {
    /// In metres, or the longitude and the latitude in degrees.
    pub points: Vec<[f64; 2]>,
    pub is_geographic: bool,
    /// How the file was read, and what is doubtful.
    pub notes: Vec<Note>,
}

#[derive(Default)]
struct Found {
    points: Vec<[f64; 2]>,
    is_geographic: bool,
    remarks: Vec<String>,
    warnings: Vec<String>,
}

/// `key` is `ap_positions` or `user_positions`.
pub(crate) fn open_positions(path: &Path, key: &str, variable: Option<&str>) -> Result<Coordinates, String> {
    let (whose, other) =
        if key.starts_with("ap") { (Meaning::Ap, Meaning::User) } else { (Meaning::User, Meaning::Ap) };
    let is_theirs = |name: &str, _: &[u64]| owner(name) == Some(whose);
    let mut request = Request::new(3 * MAX_POSITIONS);
    (request.variable, request.takes_complex) = (variable, true);
    request.prefers = Some(&is_theirs);
    let variable_key = format!("{key}_variable");
    let contents = cellfarm_tables::read(path, &request).map_err(|error| match error {
        ReadError::TooManyNumbers { .. } => too_many(),
        other => explain(other, &variable_key),
    })?;
    let mut found = match contents.data {
        Data::Array(array) => of_array(&array)?,
        Data::Table(table) => of_table(table, whose)?,
    };
    if let Some(part) = contents.part.as_ref().filter(|part| variable.is_none() && owner(part) == Some(other)) {
        found.warnings.push(format!("{part} was read as `{key}`; if another is meant, set `{variable_key}`"));
    }
    let range = |axis: usize| {
        let values = found.points.iter().map(|point| point[axis]);
        (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max))
    };
    let ranges = [range(0), range(1)];
    let doubt = judge(ranges, found.is_geographic)?;
    let [x, y] = ranges.map(|(least, most)| format!("{} to {}", format_number(least), format_number(most)));
    let extent =
        if found.is_geographic { format!("latitudes {y}, longitudes {x}") } else { format!("x {x} m, y {y} m") };
    let count = format!("{} positions of {}", found.points.len(), if whose == Meaning::Ap { "APs" } else { "users" });
    let parts = [contents.format].into_iter().chain(contents.part).chain([count, extent]).chain(found.remarks);
    let summary = Note::fact(parts.collect::<Vec<_>>().join(", "));
    let notes = [summary].into_iter().chain(found.warnings.into_iter().chain(doubt).map(Note::warning)).collect();
    Ok(Coordinates { points: found.points, is_geographic: found.is_geographic, notes })
}

fn too_many() -> String {
    format!("it is too large: the limit is {MAX_POSITIONS} positions")
}

/// Refuses degrees that are none, and metres that are degrees. Warns of metres that may be kilometres.
fn judge([x, y]: [(f64, f64); 2], is_geographic: bool) -> Reading<Option<String>> {
    let (span, furthest) = ((x.1 - x.0).max(y.1 - y.0), |(least, most): (f64, f64)| least.abs().max(most.abs()));
    let (near, far) = (furthest(x).min(furthest(y)), furthest(x).max(furthest(y)));
    match is_geographic {
        true if furthest(y) > 90.0 || furthest(x) > 360.0 => {
            Err("a latitude lies beyond 90° or a longitude beyond 360°; give degrees, and check which is which".into())
        }
        false if span > 0.0 && span < 0.5 && near <= 90.0 && (2.0..=180.0).contains(&far) => {
            Err("its positions lie within half a metre, and look like degrees; \
             if they are, give them in a table with the columns latitude and longitude"
                .into())
        }
        false if span > 0.0 && span < 3.0 => Ok(Some(
            "its positions lie within 3 m; they are read as metres, unless the columns are called x_km and y_km".into(),
        )),
        _ => Ok(None),
    }
}

fn of_array(array: &Array) -> Reading<Found> {
    let shape = show_shape(&array.shape);
    let unfit = || format!("its array is {shape}; give a row of x and y for each position");
    let mut found = Found::default();
    let [mut rows, mut columns] = Layout::of(array).matrix().ok_or_else(unfit)?;
    if !array.imaginary.is_empty() {
        if rows.0.min(columns.0) != 1 {
            return Err(unfit());
        }
        found.points = array.values.iter().zip(&array.imaginary).map(|(x, y)| [*x, *y]).collect();
        found.remarks.push("x + iy".into());
    } else {
        if !matches!(columns.0, 2 | 3) && matches!(rows.0, 2 | 3) && (columns.0 > 3 || array.shape.len() == 1) {
            std::mem::swap(&mut rows, &mut columns);
            found.remarks.extend((rows.0 > 1).then(|| "a column for each".into()));
        }
        if (rows.0, columns.0) == (2, 3) {
            found
                .warnings
                .push("its 2 × 3 array was read as two rows of x, y and z; for three positions, transpose it".into());
        }
        let at = |row: usize, column: usize| array.values[row * rows.1 + column * columns.1];
        match columns.0 {
            2 => {}
            3 => check_third((0..rows.0).map(|row| at(row, 0)), &mut found)?,
            _ => return Err(unfit()),
        }
        found.points = (0..rows.0).map(|row| [at(row, 0), at(row, 1)]).collect();
    }
    match found.points.iter().position(|point| !point.iter().all(|value| value.is_finite())) {
        _ if found.points.len() > MAX_POSITIONS => Err(too_many()),
        Some(at) => Err(format!("position {}, counted from 1, has a coordinate that is NaN or infinite", at + 1)),
        None => Ok(found),
    }
}

/// Three columns without names are x, y and z, unless the first could be ids.
fn check_third(first: impl Iterator<Item = f64> + Clone, found: &mut Found) -> Reading<()> {
    if first.clone().count() > 1 && first.clone().all(|value| value.fract() == 0.0) && first.is_sorted_by(|a, b| a < b)
    {
        return Err(format!("its three columns could be x, y and z, or an id, x and y; keep two, or {NAME_THEM}"));
    }
    found.remarks.push("without the third coordinate".into());
    Ok(())
}

/// The columns of x and y, or else of longitude and latitude. Of several, those that are named after `whose`.
fn named_columns(names: &[String], whose: Meaning) -> Option<([Vec<usize>; 2], bool)> {
    let find = |wanted: Meaning, word: &str| {
        let is_it =
            |at: &usize| meaning(&names[*at]) == Some(wanted) || simple(&names[*at]).trim_end_matches('m') == word;
        let all: Vec<_> = (0..names.len()).filter(is_it).collect();
        let theirs: Vec<_> = all.iter().copied().filter(|at| owner(&names[*at]) == Some(whose)).collect();
        Some(if theirs.is_empty() { all } else { theirs }).filter(|found| !found.is_empty())
    };
    let metres = || Some(([find(Meaning::X, "east")?, find(Meaning::Y, "north")?], false));
    metres().or_else(|| Some(([find(Meaning::Longitude, "longitude")?, find(Meaning::Latitude, "latitude")?], true)))
}

fn of_table(table: Table, whose: Meaning) -> Reading<Found> {
    let header = table.find_header(|names| named_columns(names, whose).is_some());
    let mut frame = Frame::new(table, header.unwrap_or(Header::Named)).map_err(|error| error.to_string())?;
    if frame.rows() > MAX_POSITIONS {
        return Err(too_many());
    }
    let mut found = Found { warnings: frame.warnings().into(), ..Found::default() };
    let dropped = drop_rows(&mut frame, &[]);
    found.remarks.extend(
        (!dropped.is_empty()).then(|| format!("without row {}", listed(dropped.iter().map(|label| ticked(label))))),
    );
    let columns = match named_columns(frame.names(), whose) {
        Some(_)
            if frame.names().len() < frame.width()
                || frame.names().len() > frame.width() && frame.table().separator() == Some(' ') =>
        {
            return Err(format!(
                "its header names {} columns, but its rows have {}; give each column one name, and use decimal points",
                frame.names().len(),
                frame.width()
            ));
        }
        Some(([x, y], is_geographic)) if x.len() == 1 && y.len() == 1 => {
            found.is_geographic = is_geographic;
            [x[0], y[0]]
        }
        Some(_) => {
            return Err(format!("several of its columns are coordinates; keep one pair of {}", describe_all(&frame)));
        }
        None => unnamed_columns(&mut frame, &mut found)?,
    };
    check_one_kind(&frame)?;
    let mark = decimal_mark(&frame, columns);
    let factors = [metres_per_unit(frame.name(columns[0]))?, metres_per_unit(frame.name(columns[1]))?];
    for row in 0..frame.rows() {
        let coordinate = |axis: usize| coordinate(&frame, row, columns[axis], mark).map(|value| value * factors[axis]);
        found.points.push([coordinate(0)?, coordinate(1)?]);
    }
    found
        .remarks
        .insert(0, format!("from columns {} and {}", describe(&frame, columns[0]), describe(&frame, columns[1])));
    Ok(found)
}

fn unnamed_columns(frame: &mut Frame, found: &mut Found) -> Reading<[usize; 2]> {
    // pandas heads its columns 0 and 1, which could as well be a position.
    let counts = frame.cells(0).zip(0..).all(|(cell, at)| cell == Cell::Number(at.into()));
    if counts && frame.names().is_empty() && frame.width() > 1 && frame.rows() > 1 {
        return Err(format!("{}: this row could be a header or a position; {NAME_THEM}", place(frame, 0, 0)));
    }
    let is_plain = frame.width() == 2 && frame.profile(0).words == 0;
    let kept = if is_plain { vec![0, 1] } else { select(frame, &Options::default())?.kept };
    // Programs number their columns, as in Var1. Any other name may say something that is not understood here.
    let is_generic = |column: &usize| frame.name(*column).chars().last().is_none_or(|last| last.is_ascii_digit());
    match kept[..] {
        [x, y] if kept.iter().all(is_generic) => {
            if frame.width() == 3 && frame.profile(0).is_count && frame.names().is_empty() {
                found
                    .warnings
                    .push("its first column counts, and was taken for ids; if it is x, name the columns".into());
            }
            Ok([x, y])
        }
        [x, y, _] if kept.iter().all(is_generic) => {
            check_third((0..frame.rows()).map(|row| frame.cell(row, x).number().unwrap_or(f64::NAN)), found)?;
            Ok([x, y])
        }
        _ => {
            Err(format!("it is not clear which of its columns ({}) are coordinates; {NAME_THEM}", describe_all(frame)))
        }
    }
}

/// A list of all the nodes of a network would pass for one of APs.
fn check_one_kind(frame: &Frame) -> Reading<()> {
    let has = |column: usize, kind: Meaning| {
        (0..frame.rows()).any(|row| matches!(frame.cell(row, column), Cell::Text(text) if owner(text) == Some(kind)))
    };
    let is_mixed = |column: &usize| {
        frame.profile(*column).words_differ && has(*column, Meaning::Ap) && has(*column, Meaning::User)
    };
    match (0..frame.width().min(16)).find(is_mixed) {
        Some(column) => Err(format!(
            "column {} names both APs and users; give each a file or sheet of its own",
            describe(frame, column)
        )),
        None => Ok(()),
    }
}

fn metres_per_unit(name: &str) -> Reading<f64> {
    let glued = simple(name);
    match ["km", "cm", "mm", "ft"]
        .into_iter()
        .find(|word| unit(name) == *word || glued.len() == 3 && glued.ends_with(word))
    {
        Some("km") => Ok(1000.0),
        Some(_) => Err(format!("column {} is in neither metres nor kilometres; convert it", ticked(name))),
        None => Ok(1.0),
    }
}

/// The mark in a number such as `1,234` or `1.234`, which may be a decimal mark or separate thousands.
fn unclear_mark(text: &str) -> Option<char> {
    let (whole, fraction) = text.trim_start_matches(['-', '−']).split_once([',', '.'])?;
    let are_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    let is_unclear = are_digits && (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3;
    is_unclear.then(|| if text.contains(',') { ',' } else { '.' })
}

/// The decimal mark of the coordinates, if those that are clear agree on one, or if nothing speaks against one.
fn decimal_mark(frame: &Frame, columns: [usize; 2]) -> Option<char> {
    let texts = || (0..frame.rows()).flat_map(|row| columns.map(|column| frame.spelling(row, column))).flatten();
    let marks = || {
        texts()
            .filter(|text| unclear_mark(text).is_none())
            .filter_map(|text| text.chars().rfind(|mark| ",.".contains(*mark)))
    };
    let has_commas_only = || texts().all(|text| text.contains(',')) && frame.table().separator() != Some(',');
    match marks().next() {
        Some(mark) => marks().all(|other| other == mark).then_some(mark),
        None if has_commas_only() => Some(','),
        None => (!texts().any(|text| text.contains(','))).then_some('.'),
    }
}

fn coordinate(frame: &Frame, row: usize, column: usize, decimal_mark: Option<char>) -> Reading<f64> {
    let text = frame.spelling(row, column).unwrap_or_default();
    let refuse = |problem: &str| format!("{}: {:?} {problem}", place(frame, row, column), excerpt(text));
    match (frame.cell(row, column).number().filter(|value| value.is_finite()), unclear_mark(text)) {
        (None, _) => Err(refuse("is no coordinate; write a plain number without a unit, or delete the row")),
        (Some(value), mark) if mark.is_none() || mark == decimal_mark => Ok(value),
        (Some(value), _) if decimal_mark.is_some() => Ok((value * 1000.0).round()),
        _ => Err(refuse("could be a fraction or over a thousand; write the numbers with decimal points only")),
    }
}
