//! Whether a stage has time left for the jobs that wait.

use crate::bounds::StageView;
use crate::timing::Floor;
use crate::{Cost, Time};

/// `waiting` has each job with its earliest start. The machines' priced time from their `floor` up
/// to the peak must cover the jobs' priced loads, with their changeovers and without.
pub(super) fn has_room(
    view: &StageView,
    floor: &Floor,
    waiting: impl Iterator<Item = (usize, Time)> + Clone,
    peak: Time,
) -> bool {
    let tail = waiting.clone().map(|(job, _)| view.tails[job]).min().unwrap_or(0);
    let covers = |work: Cost, begin: &dyn Fn(usize) -> Time| {
        let room = |machine: usize| view.priced(machine, (peak - tail - begin(machine)).max(0));
        (0..view.stage.machines).map(room).sum::<Cost>() >= work
    };
    let cheapest = |(job, _)| view.works(job).map(|(at, work)| view.priced(at, work)).min();
    let head = waiting.clone().map(|(_, arrival)| arrival).min().unwrap_or(0);
    if !covers(waiting.clone().filter_map(cheapest).sum(), &|machine| floor.free[machine].max(head))
    {
        return false;
    }
    let load_begins = |machine: usize| {
        let allowed = waiting.clone().filter(|&(job, _)| view.stage.time(job, machine) >= 0);
        let begin = |(job, arrival): (usize, Time)| {
            let set_up = floor.free[machine] + view.stage.setup(machine, floor.last[machine], job);
            set_up.max(arrival) - view.least_setup_before(job, machine)
        };
        allowed.map(begin).min().unwrap_or(peak)
    };
    view.stage.setups.is_none()
        || covers(waiting.clone().map(|(job, _)| view.worth[job]).sum(), &load_begins)
}
