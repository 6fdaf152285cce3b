//! Gains in a table with a row for each link: the ids of its AP, its user and perhaps its drop, and its gain.

use std::collections::HashMap;

use cellfarm_tables::{Cell, Frame, ReadError};

use super::arrays::too_many;
use super::columns::{describe, describe_all, find, meanings, not_a_gain, place};
use super::ids::Ids;
use super::names::{Meaning, is_joining_word, meaning, simple};
use super::numbers::{Numbers, Places};
use super::options::{Options, Reading, listed, ticked};
use crate::limits::{MAX_GAINS, MAX_STACK_GAINS};

const EXAMPLE: &str = "gains_columns = { ap = \"…\", user = \"…\", gain = \"…\" }";

/// Whether a row with these names is the header of a table of links.
pub(super) fn is_header(names: &[String], separator: Option<char>, options: &Options) -> bool {
    let has =
        |wanted: &[Meaning]| names.iter().any(|name| meaning(name).is_some_and(|meaning| wanted.contains(&meaning)));
    let has_gain = has(&[Meaning::Gain, Meaning::Loss]);
    if let Some(columns) = &options.link_columns {
        let named: Vec<_> =
            columns.iter().map(|(_, name)| name).filter(|name| name.parse::<usize>().is_err()).collect();
        return !named.is_empty() && named.iter().all(|wanted| names.iter().any(|name| simple(name) == simple(wanted)));
    }

    let is_said_to_be_matrix = options.rows_are_users.is_some() || options.has_labels.is_some();
    // `AP x user gain` is a title too.
    let is_product = |pair: &[String]| {
        matches!(&*pair[0], "x" | "×") && matches!(meaning(&pair[1]), Some(Meaning::Ap | Meaning::User))
    };
    let is_sentence =
        separator == Some(' ') && (names.iter().any(|name| is_joining_word(name)) || names.windows(2).any(is_product));
    has(&[Meaning::Ap])
        && has(&[Meaning::User])
        && !is_sentence
        && (has_gain || !is_said_to_be_matrix && separator != Some(' '))
}

struct Roles {
    drop: Option<usize>,
    ap: usize,
    user: usize,
    gain: usize,
}

fn roles(frame: &Frame, options: &Options) -> Reading<Roles> {
    let (mut free, meanings) = (vec![true; frame.width()], meanings(frame));
    let lacks = |name: &str, key: &str| {
        format!("it has no column {}, which `{key}` names; its columns are {}", ticked(name), describe_all(frame))
    };
    for name in options.skip.iter().flatten() {
        let found = Some(find(frame, name)).filter(|found| !found.is_empty());
        found.ok_or_else(|| lacks(name, "gains_skip"))?.into_iter().for_each(|column| free[column] = false);
    }
    let mut given = HashMap::new();
    for (role, name) in options.link_columns.iter().flatten() {
        match find(frame, name)[..] {
            [] => return Err(lacks(name, "gains_columns")),
            [column] if std::mem::take(&mut free[column]) => given.insert(role.as_str(), column),
            [_] => return Err(format!("column {} is named twice in `gains_columns` and `gains_skip`", ticked(name))),
            _ => {
                return Err(format!(
                    "several of its columns are called {}; in `gains_columns`, give a number",
                    ticked(name)
                ));
            }
        };
    }
    let free_where =
        |is_it: &dyn Fn(usize) -> bool| (0..frame.width()).filter(|at| free[*at] && is_it(*at)).collect::<Vec<_>>();
    let only = |role: &str, found: Vec<usize>| match (given.get(role), &found[..]) {
        (Some(column), _) | (None, [column]) => Ok(Some(*column)),
        (None, []) => Ok(None),
        (None, _) => Err(format!(
            "it has a row for each link, and the {role} could be in {}; set gains_columns = {{ {role} = \"…\" }}. \
             If it is a matrix, set `gains_rows`",
            listed(found.iter().map(|at| describe(frame, *at)))
        )),
    };
    let named = |wanted: &[Meaning]| free_where(&|at| meanings[at].is_some_and(|meaning| wanted.contains(&meaning)));
    let needed = |role: &str, found| {
        let unknown = || format!("no column is known to hold the {role}; set {EXAMPLE} from {}", describe_all(frame));
        only(role, found)?.ok_or_else(unknown)
    };
    let mut gains = named(&[Meaning::Gain, Meaning::Loss]);
    if gains.is_empty() {
        let may_be_gain = |at: usize| matches!(meanings[at], None | Some(Meaning::PossibleFact | Meaning::Total));
        gains = free_where(&|at| {
            may_be_gain(at) && !frame.is_index(at) && frame.profile(at).numbers > 0 && !frame.profile(at).is_count
        });
    }
    let (ap, user) = (needed("ap", named(&[Meaning::Ap]))?, needed("user", named(&[Meaning::User]))?);
    Ok(Roles { drop: only("drop", named(&[Meaning::Drop]))?, ap, user, gain: needed("gain", gains)? })
}

pub(super) fn read(mut frame: Frame, options: &Options) -> Reading<Numbers> {
    let roles = roles(&frame, options)?;
    let columns = [roles.drop, Some(roles.ap), Some(roles.user)];
    let unnamed = frame.names().len().max(1)..frame.width();
    if let Some(column) = unnamed.last().filter(|_| !frame.names().is_empty()) {
        return Err(format!(
            "column {} has no heading; if its commas are decimal commas, use decimal points, or semicolons between cells",
            frame.column_number(column)
        ));
    }
    let remarks = drop_others(&mut frame, &roles);
    let (mut ids, mut gains) = (<[Ids; 3]>::default(), Vec::new());
    let no_memory = |_| ReadError::NoMemory.to_string();
    gains.try_reserve_exact(frame.rows()).map_err(no_memory)?;
    for row in 0..frame.rows() {
        for (column, cell) in frame.cells(row).enumerate() {
            if let Some(axis) = columns.iter().position(|own| *own == Some(column)) {
                let pushed = ids[axis].push(cell, options.link_columns.is_none());
                pushed.map_err(|problem| format!("{}: {problem}", place(&frame, row, column)))?;
            } else if column == roles.gain {
                let refuse = || not_a_gain(place(&frame, row, column), frame.spelling(row, column).unwrap_or_default());
                gains.push(cell.number().ok_or_else(refuse)?);
            }
        }
    }
    let [drops, aps, users] = ids.map(Ids::sorted);
    let (drops, aps, users) = (drops?, aps?, users?);
    let (shape, is_stack) = ([drops.0.len().max(1), aps.0.len(), users.0.len()], roles.drop.is_some());
    let count = shape[0].saturating_mul(shape[1]).saturating_mul(shape[2]);
    for (role, (_, of_rows)) in [("AP", &aps), ("user", &users)] {
        check_numbered_anew(role, of_rows, &drops.1, shape[0])?;
    }
    if count > if is_stack { MAX_STACK_GAINS } else { MAX_GAINS } {
        return Err(too_many(is_stack));
    }
    let (mut values, mut lines, row_word) = (Vec::new(), Vec::new(), frame.table().row_word());
    values.try_reserve_exact(count).and_then(|()| lines.try_reserve_exact(count)).map_err(no_memory)?;
    values.resize(count, f64::NAN);
    lines.resize(count, 0);
    for (row, gain) in gains.into_iter().enumerate() {
        let (drop, ap, user) =
            (drops.1.get(row).map_or(0, |drop| *drop as usize), aps.1[row] as usize, users.1[row] as usize);
        let (at, line) = ((drop * shape[1] + ap) * shape[2] + user, frame.line(row));
        if lines[at] != 0 {
            let advice = if is_stack {
                ""
            } else {
                ", or name the column that tells networks apart with gains_columns = { drop = \"…\" }"
            };
            let (ap, user, first) = (ticked(&aps.0[ap]), ticked(&users.0[user]), lines[at]);
            return Err(format!(
                "{row_word}s {first} and {line} both give the link of AP {ap} and user {user}; keep one{advice}"
            ));
        }
        (values[at], lines[at]) = (gain, line);
    }
    let places = Places::Links { row_word, lines, column: frame.column_number(roles.gain) };
    let mut warnings = frame.warnings().to_vec();
    if options.rows_are_users.is_some() || options.stack_axes.is_some() {
        warnings.push("it has a row for each link, so `gains_rows` and `gains_axes` have no effect".into());
    }
    let name = frame.name(roles.gain).into();
    Ok(Numbers { is_stack, is_of_links: true, name, remarks, warnings, ..Numbers::new(values.into(), shape, places) })
}

/// Drops totals, and the headers of tables that were joined. Gives what the summary says of the columns and those rows.
fn drop_others(frame: &mut Frame, roles: &Roles) -> Vec<String> {
    let named = [("drop", roles.drop), ("AP", Some(roles.ap)), ("user", Some(roles.user)), ("gain", Some(roles.gain))];
    let used = named.iter().filter_map(|(role, column)| Some(format!("{role} in {}", describe(frame, (*column)?))));
    let mut remarks = vec![listed(used)];
    let unused = (0..frame.width()).filter(|at| named.iter().all(|(_, column)| *column != Some(*at)));
    remarks.extend(
        Some(listed(unused.map(|at| describe(frame, at))))
            .filter(|names| !names.is_empty())
            .map(|names| format!("without {names}")),
    );
    let rows = frame.rows();
    frame.retain(|frame, row| {
        let Some(Cell::Text(first)) = frame.cells(row).find(|cell| *cell != Cell::Empty) else { return true };
        let is_header = || first == frame.name(0) && frame.spelling(row, roles.gain) == Some(frame.name(roles.gain));
        let is_total = || row + 5 >= rows && matches!(meaning(first), Some(Meaning::Total));
        !(is_header() || is_total())
    });
    remarks
        .extend((frame.rows() < rows).then(|| format!("without {} rows of totals or headings", rows - frame.rows())));
    remarks
}

/// Ids that run on through all drops would make each network as large as all together, and nearly silent.
fn check_numbered_anew(role: &str, ids: &[u32], drops: &[u32], networks: usize) -> Reading<()> {
    let mut first_drops = HashMap::new();
    match networks == 1 || ids.iter().zip(drops).any(|(id, drop)| *first_drops.entry(id).or_insert(drop) != drop) {
        true => Ok(()),
        false => Err(format!("no {role} has rows in two drops; number the {role}s anew in each drop")),
    }
}
