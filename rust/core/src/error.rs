//! The one error the engine reports.

/// Input that the engine refuses, or can find no schedule for.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct InputError {
    /// The place, the value and the remedy.
    pub cause: String,
    /// The job and stage to blame, for the host to name.
    pub operation: Option<(usize, usize)>,
}

impl InputError {
    /// An error whose message names its own place.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), operation: None }
    }

    /// An error about one job in one stage.
    pub fn at(job: usize, stage: usize, cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), operation: Some((job, stage)) }
    }
}

/// Returns an [`InputError`] with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::InputError::new(format!($($message)+)));
        }
    };
}
pub(crate) use require;
