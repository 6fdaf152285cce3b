//! Chooses among the variables of a file: the named one, or else the only one that can be meant.

use std::collections::HashMap;

use super::request::Request;
use crate::error::{ReadError, Reading, excerpt, show_shape, unusable};

/// The most variables, fields and cells of a file that are looked at.
pub(super) const MAX_VARIABLES: usize = 2_000_000;
/// How deep structs, cells and groups are searched.
pub(super) const MAX_DEPTH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Class {
    Real,
    Complex,
    Records,
    /// A struct, cell array or group that was not searched, as it is very large or of an unknown kind.
    Unopened,
}

/// The way to a variable, through structs and cells.
#[derive(Clone, Debug)]
pub(super) struct Name {
    /// Such as `runs(2).beta`.
    pub exact: String,
    /// The same without indices, such as `runs.beta`, which names all its fellows together.
    pub general: String,
    /// How many it would name.
    pub fellows: u64,
    pub depth: usize,
}

impl Name {
    pub fn new(name: &str) -> Self {
        Self { exact: name.into(), general: name.into(), fellows: 1, depth: 0 }
    }

    /// The field `field` of member `index`, from 0, of `count` structs.
    pub fn field(&self, index: u64, count: u64, field: &str) -> Self {
        let index = if count == 1 { String::new() } else { format!("({})", index + 1) };
        let (exact, general) = (format!("{}{index}.{field}", self.exact), format!("{}.{field}", self.general));
        Self { exact, general, fellows: self.fellows.saturating_mul(count), depth: self.depth + 1 }
    }

    /// Member `index`, from 0, of `count` cells.
    pub fn cell(&self, index: u64, count: u64) -> Self {
        let (exact, general) = (format!("{}{{{}}}", self.exact, index + 1), self.general.clone());
        Self { exact, general, fellows: self.fellows.saturating_mul(count), depth: self.depth + 1 }
    }
}

/// A variable that holds numbers. `place` is what its format needs to find it again.
pub(super) struct Variable<T> {
    pub name: Name,
    pub shape: Vec<u64>,
    pub class: Class,
    pub place: T,
}

/// One variable, or the equally shaped members of a cell or struct array.
pub(super) struct Choice<'a, T> {
    name: &'a str,
    pub members: Vec<&'a Variable<T>>,
    /// With the number of members last, if there are several.
    pub shape: Vec<u64>,
}

impl<'a, T> Choice<'a, T> {
    fn single(variable: &'a Variable<T>) -> Self {
        Self { name: &variable.name.exact, members: vec![variable], shape: variable.shape.clone() }
    }

    pub fn part(&self) -> Option<String> {
        Some(format!("variable `{}`", excerpt(self.name)))
    }

    pub fn class(&self) -> Class {
        self.members[0].class
    }

    pub fn is_list(&self) -> bool {
        self.members.len() > 1
    }

    /// 2 for a matrix or more, 1 for a vector, and 0 for a number.
    fn rank(&self) -> usize {
        match self.class() {
            Class::Records | Class::Unopened => 2,
            _ if self.shape.contains(&0) => 0,
            _ => self.shape.iter().filter(|length| **length > 1).count().min(2),
        }
    }

    fn is_nested(&self) -> bool {
        self.members[0].name.depth > 0
    }
}

/// Joins the members of each cell or struct array, if all are arrays of one shape.
fn gather<T>(variables: &[Variable<T>]) -> Vec<Choice<'_, T>> {
    let (mut groups, mut places) = (Vec::<Vec<_>>::new(), HashMap::new());
    for variable in variables {
        let is_alone = variable.name.fellows == 1;
        let at = if is_alone { groups.len() } else { *places.entry(&variable.name.general).or_insert(groups.len()) };
        groups.resize_with(groups.len().max(at + 1), Vec::new);
        groups[at].push(variable);
    }
    let mut choices = Vec::new();
    for members in groups {
        let first = members[0];
        let is_alike = |other: &&Variable<T>| other.shape == first.shape && other.class == first.class;
        let is_list = members.len() > 1 && members.len() as u64 == first.name.fellows && members.iter().all(is_alike);
        if is_list && first.shape.iter().any(|length| *length > 1) {
            let shape = [&first.shape[..], &[first.name.fellows]].concat();
            choices.push(Choice { name: &first.name.general, members, shape });
        } else {
            choices.extend(members.into_iter().map(Choice::single));
        }
    }
    choices
}

/// A path of HDF5 and a field of MATLAB may be written either way.
fn dotted(name: &str) -> String {
    name.trim().trim_matches('/').replace('/', ".")
}

/// Whether `name` is `outer` or lies inside it.
pub(super) fn is_within(name: &str, outer: &str) -> bool {
    dotted(name).strip_prefix(&dotted(outer)).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '{', '(']))
}

pub(super) fn choose<'a, T>(variables: &'a [Variable<T>], request: &Request) -> Reading<Choice<'a, T>> {
    let mut choices = gather(variables);
    let describe = |choice: &Choice<T>| match choice.class() {
        Class::Unopened => format!("`{}`", excerpt(choice.name)),
        _ => format!("`{}` ({})", excerpt(choice.name), show_shape(&choice.shape)),
    };
    let mut by_rank: Vec<_> = choices.iter().collect();
    by_rank.sort_by_key(|choice| 2 - choice.rank());
    let more = (choices.len() > 20).then(|| "…".into());
    let listed = by_rank.into_iter().take(20).map(describe).chain(more).collect::<Vec<_>>().join(", ");
    let unnamed = |problem: String| ReadError::Unnamed { problem, choices: listed.clone() };
    if choices.is_empty() {
        return Err(unusable(
            "it holds no numeric matrix; save the numbers as one, and not as text, logical values or a MATLAB table",
        ));
    }
    if let Some(wanted) = request.variable {
        let is_wanted = |variable: &&Variable<T>| variable.name.exact == wanted && variable.class != Class::Unopened;
        if let Some(variable) = variables.iter().find(is_wanted) {
            return Ok(Choice::single(variable));
        }
        choices.retain(|choice| is_within(choice.name, wanted));
        if choices.is_empty() {
            return Err(unnamed(format!("it holds no numeric variable `{}`", excerpt(wanted))));
        }
    }
    let narrow = |choices: &mut Vec<Choice<T>>, keep: &dyn Fn(&Choice<T>) -> bool| {
        if choices.iter().any(keep) {
            choices.retain(keep);
        }
    };
    if let Some(prefers) = request.prefers {
        let is_usable = |choice: &Choice<T>| request.takes_complex || choice.class() != Class::Complex;
        narrow(&mut choices, &|choice| is_usable(choice) && prefers(choice.name, &choice.shape));
    }
    let rank = choices.iter().map(Choice::rank).max().unwrap_or(0);
    // A vector that stands free may be meant as well as a matrix that is wrapped up.
    let is_free_vector = |choice: &Choice<T>| !choice.is_nested() && choice.rank() == 1;
    let is_unclear = choices.iter().any(is_free_vector)
        && !choices.iter().any(|choice| !choice.is_nested() && choice.rank() == rank);
    choices.retain(|choice| choice.rank() == rank);
    if !request.takes_complex {
        narrow(&mut choices, &|choice| choice.class() != Class::Complex);
    }
    narrow(&mut choices, &|choice| !choice.is_nested());
    match choices.pop() {
        Some(only) if choices.is_empty() && only.class() == Class::Unopened => {
            Err(unnamed("it holds a struct or cell array that was not searched".into()))
        }
        Some(only) if choices.is_empty() && !is_unclear => Ok(only),
        _ => Err(unnamed("it holds several variables".into())),
    }
}

pub(super) fn too_many_variables() -> ReadError {
    ReadError::TooLarge(format!("{MAX_VARIABLES} variables, fields and cells in a file"))
}
