//! Why a file cannot be read.

use std::{fmt, io};

/// Why a file cannot be read. The text is worded to follow the file's name and a colon.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The system refused.
    #[error("cannot read it: {0}")]
    Io(io::Error),
    /// It ends too early.
    #[error("it is cut short; save or copy it again")]
    CutShort,
    /// A checksum is wrong, or its parts do not fit together.
    #[error("it is damaged ({0}); save or copy it again")]
    Damaged(String),
    /// The array has more numbers than the request allows.
    #[error("its array is {}, and the limit is {limit} numbers", show_shape(.shape))]
    TooManyNumbers {
        /// The shape that the file claims.
        shape: Vec<u64>,
        /// What the request allows.
        limit: usize,
    },
    /// It passes a limit of its format, which the text gives.
    #[error("it is too large: the limit is {0}")]
    TooLarge(String),
    /// It is within the limits, but does not fit the memory at hand.
    #[error("there is not enough memory to read it")]
    NoMemory,
    /// The array is complex, and the request is for a real one.
    #[error("it holds complex numbers")]
    Complex,
    /// The request must name a variable or sheet, or another one.
    #[error("{problem}; name one of {choices}")]
    Unnamed {
        /// Why none was taken.
        problem: String,
        /// The names to choose from, with their shapes.
        choices: String,
    },
    /// It is intact, but holds nothing that can be read. The text says what it is, and what to do.
    #[error("{0}")]
    Unusable(String),
}

pub(crate) type Reading<T> = Result<T, ReadError>;

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::CutShort,
            io::ErrorKind::OutOfMemory => Self::NoMemory,
            _ if error.raw_os_error().is_some() => Self::Io(error),
            _ => damaged(error),
        }
    }
}

impl From<std::collections::TryReserveError> for ReadError {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::NoMemory
    }
}

pub(crate) fn damaged(why: impl fmt::Display) -> ReadError {
    ReadError::Damaged(shorten(&why.to_string(), 200))
}

pub(crate) fn unusable(why: impl Into<String>) -> ReadError {
    ReadError::Unusable(why.into())
}

pub(crate) fn show_shape(shape: &[u64]) -> String {
    match shape {
        [] => "one number".into(),
        _ => shape.iter().map(u64::to_string).collect::<Vec<_>>().join(" × "),
    }
}

/// A file's own text, made fit for one line of a message.
pub(crate) fn excerpt(text: &str) -> String {
    shorten(text, 60)
}

fn shorten(text: &str, most: usize) -> String {
    let shown = text.chars().take(most).map(|letter| if letter.is_control() { ' ' } else { letter });
    shown.chain(text.chars().nth(most).map(|_| '…')).collect()
}
