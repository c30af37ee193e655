//! What can go wrong, sorted by what the caller can do about it.

/// The kind of an [`Error`]; each has its own Python exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The input is malformed.
    Input,
    /// The input is well formed and provably has no tour.
    Infeasible,
    /// A tour may exist, but none without a missing link was found.
    NoTour,
    /// A given tour breaks a rule.
    Tour,
    /// The caller gave up on the result.
    Aborted,
}

/// The part of an instance that an [`Error`] is about. A file may hold each in another place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A stop or its coordinates, or nothing in particular.
    Stop,
    Amounts,
    Matrix,
    Capacity,
    /// A window or a service.
    Times,
}

#[derive(Clone, Debug)]
pub struct Error {
    pub fault: Fault,
    pub message: String,
    /// The row at fault, from which a file reader finds the line.
    pub row: Option<usize>,
    pub subject: Subject,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn about(self, subject: Subject) -> Self {
        Self { subject, ..self }
    }
}

impl Fault {
    pub fn because(self, message: impl Into<String>) -> Error {
        Error { fault: self, message: message.into(), row: None, subject: Subject::Stop }
    }

    pub fn at(self, row: usize, message: impl Into<String>) -> Error {
        Error { row: Some(row), ..self.because(message) }
    }
}
