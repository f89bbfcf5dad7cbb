//! Runs of stages that must be timed together.

use super::Stage;
use std::ops::Range;

/// Unless the shop is woven, nothing after a section bears on the times within it.
#[derive(Debug, Clone)]
pub struct Section {
    /// Its stages.
    pub stages: Range<usize>,
    /// Whether an operation can move one that was placed before it: by a longest wait, by blocking
    /// or by joining its load. Or whether it can be too late for its machine, and need another.
    /// A section that is not tied has one stage.
    pub is_tied: bool,
}

pub(super) fn of(stages: &[Stage]) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    for (index, stage) in stages.iter().enumerate() {
        let next_stop = |job: usize| (index + 1..stages.len()).find(|&at| stages[at].visits(job));
        let can_tie = stage.steps.blocking || stage.steps.has_waits();
        let tied = (0..stage.choices.len() * usize::from(can_tie))
            .filter(|&job| stage.visits(job) && stage.steps.ties(job))
            .chain(stage.underway.holds.iter().map(|hold| hold.job));
        let end = tied.filter_map(next_stop).fold(index, usize::max) + 1;
        match sections.last_mut() {
            Some(last) if index < last.stages.end => last.stages.end = last.stages.end.max(end),
            _ => {
                let is_tied = end > index + 1
                    || stage.ovens.is_some()
                    || stage.has_last_chance()
                    || !stage.pins.is_empty();
                sections.push(Section { stages: index..end, is_tied });
            }
        }
    }
    sections
}
