//! Gains that were measured or ray-traced rather than drawn.

/// A matrix of linear power gains (β) between access points and user positions. A gain of 0 is a link not heard.
#[derive(Clone, Debug, PartialEq)]
pub struct Gains {
    aps: usize,
    users: usize,
    values: Vec<f64>,
}

/// Why numbers are not a matrix of gains.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GainsError {
    /// The values do not fill the matrix, or it is empty.
    #[error("{values} values do not make a matrix of {aps} APs and {users} users")]
    Shape {
        /// Rows asked for.
        aps: usize,
        /// Columns asked for.
        users: usize,
        /// Values given.
        values: usize,
    },
    /// A value is not a linear gain.
    #[error("the gain between AP {ap} and user {user} (counted from 0) is {value}; linear gains lie from 0 to 1")]
    Value {
        /// Its row.
        ap: usize,
        /// Its column.
        user: usize,
        /// The value.
        value: f64,
    },
}

impl Gains {
    /// Takes `values` row by row: a row for each access point, and a column for each user.
    pub fn new(aps: usize, users: usize, values: Vec<f64>) -> Result<Self, GainsError> {
        if values.is_empty() || aps.checked_mul(users) != Some(values.len()) {
            return Err(GainsError::Shape { aps, users, values: values.len() });
        }
        match values.iter().position(|value| !(0.0..=1.0).contains(value)) {
            Some(at) => Err(GainsError::Value { ap: at / users, user: at % users, value: values[at] }),
            None => Ok(Self { aps, users, values }),
        }
    }

    /// The number of rows.
    pub fn aps(&self) -> usize {
        self.aps
    }

    /// The number of columns.
    pub fn users(&self) -> usize {
        self.users
    }

    /// The values, row by row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}
