//! The one error the engine reports.

/// Input that the engine refuses, or can find no schedule for.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct InputError {
    /// The place, the value and the remedy. The host puts its own words for `{job 3}`,
    /// `{resource 0}` and `{time 7.5}`.
    pub cause: String,
    /// The job and stage to blame, for the host to name.
    pub operation: Option<(usize, usize)>,
    /// Whether it is proved that there is no schedule.
    pub is_proved: bool,
}

impl InputError {
    /// An error whose message names its own place.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), operation: None, is_proved: false }
    }

    /// An error about one job in one stage.
    pub fn at(job: usize, stage: usize, cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), operation: Some((job, stage)), is_proved: false }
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
