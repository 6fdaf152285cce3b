//! Gains in an array: one network, or a stack of them.

use std::sync::Arc;

use super::numbers::{Numbers, Places};
use super::options::{Options, Reading, show_shape};
use crate::limits::{MAX_GAINS, MAX_STACK_GAINS};

/// An array, as the program that wrote it shows it.
pub(super) struct Layout {
    pub shape: Vec<usize>,
    pub strides: Vec<usize>,
    /// Whether the last axis counts the members of a cell or struct array.
    pub is_list: bool,
}

impl Layout {
    pub fn of(array: &cellfarm_tables::Array) -> Self {
        Self { shape: array.shape.clone(), strides: array.strides(), is_list: array.is_list }
    }

    /// The length and stride of each axis, without those of length 1 if there are more than `count`.
    fn axes(&self, count: usize) -> Vec<(usize, usize)> {
        let all = self.shape.iter().copied().zip(self.strides.iter().copied());
        all.filter(|(length, _)| self.shape.len() <= count || *length != 1).collect()
    }

    /// The lengths and strides of the rows and the columns, if it is a matrix. A vector is one column.
    pub fn matrix(&self) -> Option<[(usize, usize); 2]> {
        match self.axes(2)[..] {
            _ if self.is_list => None,
            [] => Some([(1, 1); 2]),
            [rows] => Some([rows, (1, 1)]),
            [rows, columns] => Some([rows, columns]),
            _ => None,
        }
    }
}

pub(super) fn too_many(is_stack: bool) -> String {
    match is_stack {
        true => format!("it is too large: the limit is {MAX_STACK_GAINS} gains in a stack; keep fewer networks"),
        false => format!("it is too large: the limit is {MAX_GAINS} gains; keep fewer APs or positions"),
    }
}

pub(super) fn needs_axes(shape: &[impl ToString]) -> String {
    format!(
        "its array is {}; for a stack of networks, name the axes in that order, such as \
         gains_axes = [\"drops\", \"aps\", \"users\"] or [\"aps\", \"users\", \"drops\"]",
        show_shape(shape)
    )
}

pub(super) fn arrange(values: Arc<Vec<f64>>, layout: Layout, options: &Options) -> Reading<Numbers> {
    let is_stack = options.stack_axes.is_some();
    if values.len() > if is_stack { MAX_STACK_GAINS } else { MAX_GAINS } {
        return Err(too_many(is_stack));
    }
    let (axes, rows_are_users) = match (&options.stack_axes, layout.matrix()) {
        (Some(names), _) => (stack_axes(&layout, names)?, false),
        (None, Some([rows, columns])) => ([(1, 0), rows, columns], options.rows_are_users == Some(true)),
        (None, None) => return Err(needs_axes(&layout.shape)),
    };
    let numbers = Numbers::new(values, axes.map(|(length, _)| length), Places::Array(layout.shape, layout.strides));
    Ok(Numbers { strides: axes.map(|(_, stride)| stride), rows_are_users, is_stack, ..numbers })
}

/// The lengths and strides of the drops, the APs and the users.
fn stack_axes(layout: &Layout, names: &[String]) -> Reading<[(usize, usize); 3]> {
    let (mut axes, mut names): (_, Vec<_>) = (layout.axes(3), names.iter().map(String::as_str).collect());
    // The members of a cell array are the drops, wherever the user thinks of their index.
    if layout.is_list {
        names.sort_by_key(|name| *name == "drops");
    }
    // MATLAB leaves out a last axis of length 1.
    if axes.len() == 2 && layout.shape.len() == 2 && names[2] == "drops" {
        axes.push((1, 0));
    }
    if axes.len() != 3 {
        return Err(format!("its array is {}, but `gains_axes` names three axes", show_shape(&layout.shape)));
    }
    Ok(["drops", "aps", "users"].map(|wanted| axes[names.iter().position(|name| *name == wanted).unwrap_or(0)]))
}
