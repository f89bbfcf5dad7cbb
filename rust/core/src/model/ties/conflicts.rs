//! Deadlines and pins that plainly cannot be kept.

use crate::InputError;
use crate::model::{NEVER, Shop, Stage, Time};

/// An operation with a pinned start.
struct Pinned {
    start: Time,
    end: Time,
    job: usize,
    stage: usize,
    machine: usize,
}

fn run(stage: &Stage, machine: usize, earliest: Time, work: Time) -> (Time, Time) {
    let earliest = earliest.max(stage.ready[machine]).min(NEVER);
    let calendar = stage.calendars.get(machine);
    calendar.map_or((earliest, earliest + work), |days| days.process(earliest, work))
}

impl Shop {
    /// Calls `visit(job, stage, start, end)` with the soonest times that each operation could have
    /// if the job waited only for those that it comes after. Returns when each job could set out.
    pub(crate) fn alone(&self, mut visit: impl FnMut(usize, usize, Time, Time)) -> Vec<Time> {
        let mut heads = self.release.clone();
        for job in self.after.in_order(&(0..self.jobs).collect::<Vec<_>>()) {
            let mut reached = heads[job];
            for (index, stage) in self.stages.iter().enumerate().filter(|s| s.1.visits(job)) {
                let earliest = reached.max(stage.pins.earliest(job));
                let runs = stage.options(job).map(|(at, work)| run(stage, at, earliest, work));
                let (start, end) = runs.fold((NEVER, NEVER), |a, b| (a.0.min(b.0), a.1.min(b.1)));
                visit(job, index, start, end);
                reached = stage.onward::<true>(job, end);
            }
            for &(then, lag) in self.after.successors(job) {
                heads[then] = heads[then].max((reached + lag).min(self.horizon));
            }
        }
        heads
    }

    /// A deadline or a pin that a job could not keep even alone, or two pins that collide.
    /// Such a shop can still be planned, with breaches, as a replan must after bad news.
    pub fn conflict(&self) -> Option<InputError> {
        if self.deadline.is_empty() && self.stages.iter().all(|stage| stage.pins.is_empty()) {
            return None;
        }
        let (mut found, mut pinned) = (None, Vec::new());
        let moment = |time: Time| format!("{{time {}}}", time as f64 / self.time_scale as f64);
        self.alone(|job, index, start, end| {
            let (stage, latest) = (&self.stages[index], self.stages[index].pins.latest(job));
            let is_last = self.stages[index + 1..].iter().all(|later| !later.visits(job));
            let cause = if start > latest {
                let (pin, start) = (moment(latest), moment(start));
                format!("it is pinned at {pin}, but even alone could next start at {start}; move the pin")
            } else if is_last && end > self.deadline(job) {
                let (deadline, end) = (moment(self.deadline(job)), moment(end));
                format!("its deadline is {deadline}, but even alone it could not end before {end}; \
                         give it longer, or make that its due time")
            } else {
                let machines = stage.options(job).filter(|_| latest < NEVER);
                let pin = |(machine, _)| Pinned { start, end, job, stage: index, machine };
                return pinned.extend(machines.map(pin));
            };
            found.get_or_insert(InputError::at(job, index, cause));
        });
        pinned.sort_by_key(|pin| (pin.start, pin.end));
        found.or_else(|| self.collision(&pinned))
    }

    /// `pinned` is in order of time.
    fn collision(&self, pinned: &[Pinned]) -> Option<InputError> {
        let mut latest: Vec<Option<(&Pinned, i64)>> = vec![None; self.machines()];
        let mut resources: Vec<_> = self.resources.iter().map(|own| (own.clone(), 0)).collect();
        for pin in pinned {
            let stage = &self.stages[pin.stage];
            let clash = |other: usize, what: &str| {
                let cause =
                    format!("its pin collides with that of {{job {other}}}, {what}; move one");
                Some(InputError::at(pin.job, pin.stage, cause))
            };
            let (ovens, own) = (stage.ovens.as_ref(), &mut latest[stage.ids[pin.machine]]);
            let mut room = ovens.map_or(-1, |ovens| ovens.room_beside(pin.job, pin.machine));
            if let Some((other, left)) = own.filter(|own| pin.start < own.0.end) {
                let is_beside = (other.stage, other.start) == (pin.stage, pin.start);
                match ovens.filter(|ovens| is_beside && ovens.admits(pin.job, other.job, left)) {
                    Some(ovens) => room = left - ovens.size[pin.job],
                    None => return clash(other.job, "on the same machine"),
                }
            }
            *own = Some((pin, room));
            for need in stage.needs.of(pin.job, pin.machine).iter().filter(|_| pin.end > pin.start)
            {
                let (resource, holder) = &mut resources[need.resource];
                if resource.free_for(need.amount) > pin.start {
                    return clash(*holder, &format!("over {{resource {}}}", need.resource));
                }
                if pin.end >= resource.held_until() {
                    *holder = pin.job;
                }
                resource.hold(need.amount, pin.end);
            }
        }
        None
    }
}
