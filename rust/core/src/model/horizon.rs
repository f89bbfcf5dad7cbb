//! A time by which every plan that can be timed at all has ended.

use super::{Calendar, Resource, Shop, Stage, Time};

/// Every operation at its slowest, one after another, once everything is available.
/// `stretch` gives the time that some work can take on a machine.
fn serial(shop: &Shop, stretch: impl Fn(&Stage, usize, Time) -> i128) -> i128 {
    let mut available = shop.release.iter().copied().max().unwrap_or(0);
    available = shop.resources.iter().map(Resource::held_until).fold(available, Time::max);
    let lag = |job: usize| shop.after.predecessors(job).iter().map(|arc| arc.1).fold(0, Time::max);
    let mut work: i128 = (0..shop.jobs).map(|job| i128::from(lag(job))).sum();
    for stage in &shop.stages {
        let settled = stage.calendars.iter().map(Calendar::settled);
        let crews = stage.crews.iter().map(Resource::held_until);
        let waits = stage.ready.iter().copied().chain(crews).chain(settled);
        available = available.max(stage.pins.holds_back_until());
        available = waits.fold(available, Time::max);
        let setup = stage.setups.as_ref().map_or(0, |setups| setups.longest);
        for job in stage.visitors() {
            let taken = |(at, time)| stretch(stage, at, time) + stretch(stage, at, setup);
            let after = stage.steps.transfer(job) + Time::from(stage.ovens.is_some());
            work = work.saturating_add(
                stage.options(job).map(taken).fold(0, i128::max) + i128::from(after),
            );
        }
    }
    work.saturating_add(available.into())
}

/// The horizon if the machines never rest between their breaks.
pub(super) fn without_shifts(shop: &Shop) -> i128 {
    serial(shop, |_, _, work| work.into())
}

/// The horizon, and whether it had to be cut short.
pub(super) fn of(shop: &Shop) -> (Time, bool) {
    let calendars = || shop.stages.iter().flat_map(|stage| &stage.calendars);
    let limit = i128::from(shop.last_moment());
    if calendars().all(|calendar| calendar.period() == 1) {
        let horizon = without_shifts(shop);
        return (horizon.min(limit) as Time, horizon > limit);
    }
    // To keep a longest wait, work may stand still until all calendars have come round together.
    // Any longer, and all that follows could be moved forward by that period.
    let has_waits = shop.stages.iter().any(|stage| stage.steps.has_waits());
    let idle = calendars().filter(|_| has_waits).fold(1, |period, own| own.period_with(period));
    let horizon = serial(shop, |stage, machine, work| {
        let calendar = stage.calendars.get(machine);
        calendar.map_or(work.into(), |calendar| calendar.longest(work)) + i128::from(idle)
    });
    (horizon.min(limit) as Time, horizon > limit)
}
