//! What the sections of the table share.

mod load;
mod process;

use std::fmt;

pub use load::Generator;
pub use process::{Seconds, Workspace, own_cpu_s, time_run};

/// The schemes and the scenario of the headline figure, to follow a line with `drops`.
pub const HEADLINE: &str = "schemes = [\"max-ee\"]\n[scenario]\nmin_se = 0.5\n";

/// A line of the table.
pub struct Row {
    measure: String,
    value: String,
    must: &'static str,
    aim: &'static str,
}

impl Row {
    pub fn new(measure: impl Into<String>, value: String) -> Self {
        Self { measure: measure.into(), value, must: "", aim: "" }
    }

    /// Adds what the value must be, and what we aim for.
    pub fn goals(self, must: &'static str, aim: &'static str) -> Self {
        Self { must, aim, ..self }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "| {} | {} | {} | {} |", self.measure, self.value, self.must, self.aim)
    }
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
