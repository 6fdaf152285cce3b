//! The numbers of a file as they stand in it, arranged as networks.

use std::sync::Arc;

use super::options::ticked;

/// A link without a value is NaN.
pub(super) struct Numbers {
    pub values: Arc<Vec<f64>>,
    /// The networks, rows and columns.
    pub shape: [usize; 3],
    /// How far apart in `values` the neighbours along each of those are.
    pub strides: [usize; 3],
    pub rows_are_users: bool,
    pub is_stack: bool,
    /// Whether the user said which columns are ids and which is the gain, or their names did.
    pub is_of_links: bool,
    pub places: Places,
    /// The name of the column or variable that holds them, if there is just one.
    pub name: String,
    /// What was chosen or skipped, for the summary.
    pub remarks: Vec<String>,
    pub warnings: Vec<String>,
}

/// How a value is found in the file.
pub(super) enum Places {
    /// The shape and the strides of an array.
    Array(Vec<usize>, Vec<usize>),
    /// The line of each row, and the number of each column, with the names of the first thousands.
    Cells { row_word: &'static str, lines: Vec<u32>, columns: Vec<usize>, names: Vec<String> },
    /// The line of each value.
    Links { row_word: &'static str, lines: Vec<u32>, column: usize },
}

impl Numbers {
    /// One network with a row for each AP, or a stack of them, in the order of its axes.
    pub fn new(values: Arc<Vec<f64>>, shape: [usize; 3], places: Places) -> Self {
        let (name, remarks, warnings) = Default::default();
        let strides = [shape[1] * shape[2], shape[2], 1];
        Self {
            values,
            shape,
            strides,
            rows_are_users: false,
            is_stack: false,
            is_of_links: false,
            places,
            name,
            remarks,
            warnings,
        }
    }

    /// Of the first network.
    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.strides[1] + column * self.strides[2]]
    }

    /// The shape and the strides by networks, APs and users.
    pub fn by_links(&self) -> ([usize; 3], [usize; 3]) {
        let order = if self.rows_are_users { [0, 2, 1] } else { [0, 1, 2] };
        (order.map(|axis| self.shape[axis]), order.map(|axis| self.strides[axis]))
    }

    pub fn row_place(&self, row: usize) -> String {
        match &self.places {
            Places::Cells { row_word, lines, .. } => format!("{row_word} {}", lines[row]),
            _ => format!("row {}", row + 1),
        }
    }

    /// A column for a message, and what `gains_skip` can call it.
    pub fn column_place(&self, column: usize) -> (String, String) {
        let (number, name) = match &self.places {
            Places::Cells { columns, names, .. } => {
                (columns[column], names.get(column).filter(|name| !name.is_empty()))
            }
            _ => (column + 1, None),
        };
        match name {
            Some(name) => (format!("column {number} ({})", ticked(name)), crate::error::excerpt(name)),
            None => (format!("column {number}"), number.to_string()),
        }
    }

    /// Where `values[index]` stands in the file.
    pub fn place(&self, index: usize) -> String {
        match &self.places {
            Places::Array(shape, strides) => {
                let along = |(length, stride): (&usize, &usize)| (index / stride % length + 1).to_string();
                match &shape.iter().zip(strides).map(along).collect::<Vec<_>>()[..] {
                    [] => "its number".into(),
                    [row] => format!("row {row}"),
                    [row, column] => format!("row {row}, column {column}"),
                    all => format!("element ({}), counted from 1", all.join(", ")),
                }
            }
            Places::Cells { columns, .. } => {
                format!("{}, column {}", self.row_place(index / columns.len()), columns[index % columns.len()])
            }
            Places::Links { row_word, lines, column } => format!("{row_word} {}, column {column}", lines[index]),
        }
    }
}
