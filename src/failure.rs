//! How a command ends when it does not succeed.

use std::fmt::Display;

/// Each kind has its own exit code.
#[derive(Debug)]
pub enum Failure {
    /// The work could not be done: exit code 1.
    Failed(String),
    /// The user must mend a file or an argument: exit code 2.
    BadInput(String),
    /// Stopped by a signal, with the work saved: exit code 130.
    Interrupted,
}

impl Failure {
    pub fn failed(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    pub fn bad_input(message: impl Display) -> Self {
        Self::BadInput(message.to_string())
    }
}
