//! Rows of cells as an array for each column, from which Python makes a DataFrame.

use std::collections::HashMap;

use cellfarm::campaign::Value;
use cellfarm::tables::{Column, Kind};
use cellfarm::{Cell, Table};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub struct Columns(Vec<(String, Values)>);

enum Values {
    /// An empty cell is NaN.
    Numbers(Kind, Vec<f64>),
    /// Millions of rows repeat a few words, so each has a number. An empty cell is the word `None`.
    Words(HashMap<Option<String>, u32>, Vec<u32>),
}

fn number(cell: &Cell) -> Option<f64> {
    match cell {
        Cell::Count(count) => Some(*count as f64),
        Cell::Number(number) | Cell::Value(Value::Number(number)) => Some(*number),
        Cell::Value(Value::Bool(flag)) => Some(u8::from(*flag).into()),
        _ => None,
    }
}

/// The narrowest kind that holds all these cells.
fn kind_of<'a>(cells: impl Iterator<Item = &'a Cell>) -> Kind {
    let kind = |cell: &Cell| match cell {
        Cell::Empty => None,
        Cell::Count(_) => Some(Kind::Integer),
        Cell::Value(Value::Number(number)) if number.fract() == 0.0 && number.abs() < 1e15 => Some(Kind::Integer),
        Cell::Number(_) | Cell::Value(Value::Number(_)) => Some(Kind::Real),
        Cell::Value(Value::Bool(_)) => Some(Kind::Flag),
        _ => Some(Kind::Text),
    };
    let widest = |one, other| match (one, other) {
        _ if one == other => one,
        (Kind::Integer | Kind::Real, Kind::Integer | Kind::Real) => Kind::Real,
        _ => Kind::Text,
    };
    cells.filter_map(kind).reduce(widest).unwrap_or(Kind::Real)
}

impl Columns {
    pub fn new(columns: Vec<Column>) -> Self {
        let empty = |kind| match kind {
            Kind::Text => Values::Words(HashMap::new(), Vec::new()),
            _ => Values::Numbers(kind, Vec::new()),
        };
        Self(columns.into_iter().map(|column| (column.name, empty(column.kind))).collect())
    }

    pub fn of_table(table: &Table) -> Self {
        let column = |(at, name)| Column::new(name, kind_of(table.rows.iter().map(|row| &row[at])));
        let mut columns = Self::new(table.columns.iter().enumerate().map(column).collect());
        table.rows.iter().for_each(|row| columns.push(row));
        columns
    }

    pub fn push(&mut self, row: &[Cell]) {
        for ((_, values), cell) in self.0.iter_mut().zip(row) {
            match values {
                Values::Numbers(_, numbers) => numbers.push(number(cell).unwrap_or(f64::NAN)),
                Values::Words(known, indices) => {
                    let (word, next) = ((*cell != Cell::Empty).then(|| cell.to_exact()), known.len() as u32);
                    indices.push(*known.entry(word).or_insert(next));
                }
            }
        }
    }

    /// As pandas reads a file, a column of whole numbers that has an empty cell stays one of floats.
    pub fn into_arrays(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let arrays = PyDict::new(py);
        for (name, values) in self.0 {
            let array = match values {
                Values::Numbers(kind @ (Kind::Integer | Kind::Flag), all) if !all.iter().any(|each| each.is_nan()) => {
                    all.into_pyarray(py).call_method1("astype", (if kind == Kind::Flag { "bool" } else { "int64" },))?
                }
                Values::Numbers(_, all) => all.into_pyarray(py).into_any(),
                Values::Words(known, indices) => {
                    let mut words = vec![None; known.len()];
                    known.into_iter().for_each(|(word, index)| words[index as usize] = word);
                    let words = py.import("numpy")?.call_method1("array", (words, "object"))?;
                    words.get_item(indices.into_pyarray(py))?
                }
            };
            arrays.set_item(name, array)?;
        }
        Ok(arrays)
    }
}
