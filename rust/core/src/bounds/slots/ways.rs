//! Every way for a job to pass a stage before a horizon, with the calendars worked out once.

use crate::bounds::{GoOn, StageView};
use crate::model::{Calendar, NEVER, Shop, Time};
use std::ops::Range;

/// Caps the memory at about 50 MB.
const MOST_WAYS: usize = 800_000;

/// A run of starts on one machine, along which the end and the time worked move with the start.
#[derive(Clone, Copy)]
pub(super) struct Way {
    /// Numbered through the shop.
    pub machine: u32,
    /// The first start, and the first that is past the run.
    pub from: Time,
    pub to: Time,
    /// The machine's working time before `from`.
    pub worked: Time,
    /// The end of a start at `from`.
    pub end: Time,
    /// For how much working time no other load can have the machine.
    pub held: Time,
    /// The part of the machine that the job takes, out of [`WHOLE`].
    pub part: u32,
}

pub(super) const WHOLE: u32 = 1 << 16;

/// One operation of a job.
pub(super) struct Visit {
    pub ways: Range<usize>,
    pub transfer: Time,
    /// From its end to the next start.
    pub max_wait: Time,
}

/// All times count from `origin`, and working times from the machine's at that moment.
pub(super) struct Ways<'a> {
    pub shop: &'a Shop,
    pub origin: Time,
    /// The ways include every start before this.
    pub horizon: Time,
    pub ways: Vec<Way>,
    /// The number of starts in all the ways.
    starts: i128,
    /// By job.
    pub visits: Vec<Vec<Visit>>,
    /// By machine.
    pub calendars: Vec<Option<&'a Calendar>>,
    /// By machine, the longest that it is held after a job's end.
    pub overhangs: Vec<Time>,
}

/// The least that the job must take of the machine. One that leaves room for no other takes it all.
fn part(view: &StageView, job: usize, machine: usize, smallest: i64) -> u32 {
    let Some(ovens) = &view.stage.ovens else { return WHOLE };
    match ovens.capacity(machine) {
        Some(_) if ovens.room_beside(job, machine) >= smallest => {
            ovens.share(job, machine, WHOLE.into()) as u32
        }
        _ => WHOLE,
    }
}

impl<'a> Ways<'a> {
    /// `None` if there are too many, or time runs out.
    pub fn new(shop: &'a Shop, views: &[StageView<'a>], until: Time, go_on: GoOn) -> Option<Self> {
        let origin = shop.release.iter().copied().min()?.min(until - 1);
        let mut all = Self {
            shop,
            origin,
            horizon: until - origin,
            ways: Vec::new(),
            starts: 0,
            visits: (0..shop.jobs).map(|_| Vec::new()).collect(),
            calendars: Vec::new(),
            overhangs: vec![0; shop.machines()],
        };
        for view in views {
            let (stage, first_machine) = (view.stage, all.calendars.len());
            all.calendars.extend((0..stage.machines).map(|machine| stage.calendars.get(machine)));
            let size = |job: usize| stage.ovens.as_ref().map_or(0, |ovens| ovens.size[job]);
            let smallest = view.jobs.iter().map(|&job| size(job)).min().unwrap_or(0);
            for &job in &view.jobs {
                let first = all.ways.len();
                (first <= MOST_WAYS && go_on()).then_some(())?;
                for (machine, work) in stage.options(job) {
                    let way = Way {
                        machine: (first_machine + machine) as u32,
                        from: view.soonest_start(job, machine) - origin,
                        to: all.horizon,
                        worked: 0,
                        end: 0,
                        held: work + view.least_setup_after(job, machine),
                        part: part(view, job, machine, smallest),
                    };
                    let overhang = &mut all.overhangs[first_machine + machine];
                    *overhang = (way.held - work).max(*overhang);
                    all.add(way, work)?;
                }
                // A job in a load may end later than its own time says.
                let max_wait =
                    if stage.ovens.is_some() { NEVER } else { stage.steps.max_wait(job) };
                let (ways, transfer) = (first..all.ways.len(), stage.steps.transfer(job));
                all.visits[job].push(Visit { ways, transfer, max_wait });
            }
        }
        Some(all)
    }

    /// Cuts the starts from `way.from` on wherever the calendar makes the end jump.
    fn add(&mut self, way: Way, work: Time) -> Option<()> {
        let (machine, origin, mut from) = (way.machine as usize, self.origin, way.from);
        while from < self.horizon {
            let (start, end, until) = match self.calendars[machine] {
                Some(calendar) => calendar.steady_starts(origin + from, work),
                None => (origin + from, origin + from + work, NEVER),
            };
            let (start, end, to) = (start - origin, end - origin, self.horizon.min(until - origin));
            if start >= self.horizon {
                break;
            }
            (self.ways.len() < MOST_WAYS).then_some(())?;
            self.ways.push(Way {
                from: start,
                to,
                worked: self.worked_by(machine, start),
                end,
                ..way
            });
            (self.starts, from) = (self.starts + i128::from(to - start), to);
        }
        Some(())
    }

    /// The machine's working time from the origin to `moment`.
    pub fn worked_by(&self, machine: usize, moment: Time) -> Time {
        let since =
            |days: &Calendar| days.worked_by(self.origin + moment) - days.worked_by(self.origin);
        self.calendars[machine].map_or(moment, since)
    }

    /// The nominal cost of routing every job once in floats, in slots of `1 << bits` ticks.
    pub fn pass_nanos(&self, bits: u32) -> u64 {
        let rows = self.shop.operations() as u64 * (200 + (self.horizon >> bits) as u64 / 2);
        50 * self.ways.len() as u64 + (self.starts >> bits) as u64 / 3 + rows
    }

    /// The same, in whole numbers.
    pub fn certificate_nanos(&self, bits: u32) -> u64 {
        let rows = self.shop.operations() as u64 * (self.horizon >> bits) as u64;
        30 * self.ways.len() as u64 + 8 * (self.starts >> bits) as u64 + rows
    }

    pub fn of(&self, visit: &Visit) -> &[Way] {
        &self.ways[visit.ways.clone()]
    }
}
