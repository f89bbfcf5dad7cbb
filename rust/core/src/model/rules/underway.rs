//! What work that began before the schedule does still asks of it.

use crate::model::Time;

/// A finished job that blocks its machine until its next start less its transfer.
#[derive(Debug, Clone, Copy)]
pub struct Hold {
    /// The job.
    pub job: usize,
    /// The machine that it sits on.
    pub machine: usize,
    /// Its transfer from there.
    pub transfer: Time,
}

/// One stage's ties to the past. Only a replan has any.
#[derive(Debug, Clone, Default)]
pub struct Underway {
    /// `(job, machine)` pairs: the machine is set up for these jobs, and they are its first load.
    pub reserved: Vec<(usize, usize)>,
    /// The machines that are blocked.
    pub holds: Vec<Hold>,
    /// The present. What the reserved jobs need is theirs from here on.
    pub since: Time,
}

impl Underway {
    /// Whether the machine must take some other job first.
    #[inline]
    pub fn is_held_against(&self, machine: usize, job: usize) -> bool {
        self.reserved.iter().any(|pair| pair.1 == machine)
            && !self.reserved.contains(&(job, machine))
    }

    /// Whether some machine is set up for the job.
    #[inline]
    pub fn awaits(&self, job: usize) -> bool {
        self.reserved.iter().any(|pair| pair.0 == job)
    }

    /// Whether no machine is kept for any job.
    pub fn is_empty(&self) -> bool {
        self.reserved.is_empty() && self.holds.is_empty()
    }
}
