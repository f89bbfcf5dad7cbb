//! Times sixteen lists at once, one in each lane.
//!
//! The lists are given as one, in which each step says which lanes it belongs to. This is the vector
//! twin of `crate::timing`, for lists that follow the flow and keep the steps of a task together.

use super::floor::{ALL, Floor, Machine, Marks, OPEN, Step, Totals};
use super::gaps::{Work, earliest_to_end_from, through};
use super::layout::{Choice, FAR, Layout, NIL};
use super::units::{Take, gather_takes};
use crate::vector::{Eight, Row, Sixteen, SixteenFloats};

/// A chain that needs more laps than this to keep its waits is nearly always chasing its own tail.
const MOST_LAPS: usize = 8;

/// Working memory that few steps need.
#[derive(Default)]
struct Scratch {
    /// How to take a lap back.
    machines: Vec<(usize, Machine, Marks)>,
    units: Vec<(usize, Row)>,
    /// By step of the chain: its start, its work, and the least end that the next step's wait allows.
    starts: Vec<(Row, i32)>,
    pulls: Vec<Row>,
    /// By operation: its load's first step in the chain, and the machine that it blocks.
    places: Vec<u16>,
    blocked: Vec<u32>,
    takes: Vec<Take>,
}

/// The times of all operations.
pub(super) struct Timing<'a> {
    layout: &'a Layout,
    /// See [`Layout::rows`].
    pub ends: Vec<Row>,
    /// How strongly a choice of machine prefers cheap to soon, by lane.
    pub thrifts: [f32; 16],
    scratch: Scratch,
    /// Steps timed.
    pub count: u64,
}

/// All that a pass works on, as slices, which the compiler can keep at hand.
struct Pass<'p> {
    layout: &'p Layout,
    options: &'p [Choice],
    setups: &'p [i32],
    thrifts: &'p [f32; 16],
    ends: &'p mut [Row],
    machines: &'p mut [Machine],
    marks: &'p mut [Marks],
    units: &'p mut [Row],
    totals: &'p mut Totals,
    scratch: &'p mut Scratch,
}

/// Where a step stands in a chain that is timed in laps.
#[derive(Clone, Copy)]
struct Lap {
    is_first: bool,
    place: usize,
}

#[inline(always)]
fn add<V: Eight>(row: &mut Row, more: Sixteen<V>) {
    Sixteen::load(row).add(more).store(row);
}

#[inline(always)]
fn raise<V: Eight>(row: &mut Row, least: Sixteen<V>) {
    Sixteen::load(row).max(least).store(row);
}

impl<'a> Timing<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let scratch = Scratch {
            places: vec![0; layout.ops.len()],
            blocked: vec![0; layout.ops.len()],
            ..Scratch::default()
        };
        Self {
            layout,
            ends: vec![Row::default(); layout.rows],
            thrifts: [0.0; 16],
            scratch,
            count: 0,
        }
    }

    /// Takes the floor through whole tasks.
    #[inline(always)]
    pub fn run<V: Eight>(&mut self, floor: &mut Floor, mut steps: &mut [Step]) {
        let (
            Self { layout, ends, thrifts, scratch, count },
            Floor { machines, marks, units, totals },
        ) = (self, floor);
        let (options, setups, marks) =
            (&layout.options[..], &layout.setups[..], &mut marks[..machines.len()]);
        let mut pass = Pass {
            layout,
            options,
            setups,
            thrifts,
            ends,
            machines,
            marks,
            units,
            totals,
            scratch,
        };
        *count += steps.len() as u64;
        while let Some(step) = steps.first_mut() {
            let is_plain = (step.load, step.chain) == (1, 0);
            if step.station == OPEN {
                step.station = pass.choose(step);
            }
            let done = if is_plain && !pass.choice(step).is_rare {
                match step.lanes {
                    ALL => pass.time::<V, false, true>(&steps[..1], None),
                    _ => pass.time::<V, true, true>(&steps[..1], None),
                }
                1
            } else if step.chain > 0 {
                let length = step.chain.into();
                *count += pass.run_in_laps::<V>(&mut steps[..length]);
                length
            } else {
                let length = step.load.into();
                pass.time::<V, true, false>(&steps[..length], None);
                length
            };
            steps = &mut steps[done..];
        }
    }
}

impl<'p> Pass<'p> {
    #[inline(always)]
    fn choice(&self, step: &Step) -> &'p Choice {
        &self.options[step.options.wrapping_add(step.station.into()) as usize]
    }

    /// Times a chain again and again, each time holding back the steps whose jobs waited too long.
    /// Returns how many steps that took.
    #[inline(always)]
    fn run_in_laps<V: Eight>(&mut self, chain: &mut [Step]) -> u64 {
        let (layout, mask) = (self.layout, Sixteen::<V>::mask(chain[0].lanes));
        if self.scratch.pulls.len() < chain.len() {
            self.scratch.pulls.resize(chain.len(), Row::default());
            self.scratch.starts.resize(chain.len(), Default::default());
        }
        for place in 0..chain.len() {
            let pull = chain
                .get(place + 1)
                .map_or(Sixteen::ZERO, |next| self.least_pull(&chain[place], next));
            pull.and(mask).store(&mut self.scratch.pulls[place]);
        }
        let mut laps = 0;
        loop {
            self.scratch.machines.clear();
            self.scratch.units.clear();
            let mut place = 0;
            while let Some(step) = chain.get_mut(place) {
                if step.station == OPEN {
                    step.station = self.choose(step);
                }
                let (length, lap) =
                    (usize::from(step.load), Some(Lap { is_first: laps == 0, place }));
                match length == 1 && !self.choice(step).is_rare {
                    true => self.time::<V, true, true>(&chain[place..][..1], lap),
                    false => self.time::<V, true, false>(&chain[place..][..length], lap),
                }
                place += length;
            }
            let (scratch, mut is_late) = (&mut *self.scratch, Sixteen::<V>::ZERO);
            for step in chain.iter().rev() {
                let (op, wait) = (step.op as usize, layout.waits[step.op as usize]);
                if wait < FAR {
                    let (own, before) =
                        (usize::from(scratch.places[op]), usize::from(scratch.places[op - 1]));
                    let pull =
                        Sixteen::load(&scratch.starts[own].0).sub(Sixteen::splat(wait)).and(mask);
                    is_late = is_late.or(Sixteen::load(&self.ends[op - 1]).lt(pull).and(mask));
                    raise(&mut scratch.pulls[before], pull);
                    if !layout.station(chain[before].station).has_calendar {
                        // Then a whole row of waits is settled in one lap.
                        let (start, work) = &mut scratch.starts[before];
                        raise(start, pull.sub(Sixteen::splat(*work)));
                    }
                }
            }
            laps += 1;
            if !is_late.any() || laps > MOST_LAPS {
                add(&mut self.totals.faults, is_late.and(Sixteen::splat(1)));
                return (laps * chain.len()) as u64;
            }
            scratch.units.iter().rev().for_each(|&(at, free)| self.units[at] = free);
            for &(at, machine, marks) in scratch.machines.iter().rev() {
                (self.machines[at], self.marks[at]) =
                    (machine, Marks { blockers: self.marks[at].blockers, ..marks });
            }
        }
    }

    /// The job cannot go on before its next machine is set up. Knowing that mostly saves a lap.
    #[inline(always)]
    fn least_pull<V: Eight>(&self, step: &Step, next: &Step) -> Sixteen<V> {
        if next.op != step.op + 1 || next.station == OPEN {
            return Sixteen::ZERO;
        }
        let (choice, mut setup) = (self.choice(next), Sixteen::ZERO);
        let machine = &self.machines[choice.machine as usize];
        if choice.setups != NIL && !self.layout.is_shared {
            let (row, family) = (
                &self.setups[choice.setups as usize..],
                self.marks[choice.machine as usize].family,
            );
            setup = row.get(family as usize).map_or_else(
                #[inline(always)]
                || Sixteen::load(&machine.family).look_up(row, choice.is_narrow),
                #[inline(always)]
                |&own| Sixteen::splat(own),
            );
        }
        Sixteen::load(&machine.free)
            .add(setup)
            .sub(Sixteen::splat(self.layout.waits[next.op as usize]))
    }

    #[inline(always)]
    fn arrival<V: Eight, const PLAIN: bool>(&self, step: &Step, choice: &Choice) -> Sixteen<V> {
        let own =
            Sixteen::load(&self.ends[choice.previous as usize]).add(Sixteen::splat(choice.lag));
        let mut arrival = own.max(Sixteen::splat(choice.earliest));
        if !PLAIN && let Some(rare) = self.layout.rare.get(step.op as usize) {
            for &(first, lag) in &rare.after {
                arrival =
                    arrival.max(Sixteen::load(&self.ends[first as usize]).add(Sixteen::splat(lag)));
            }
        }
        arrival
    }

    /// The station on which the step would end soonest in its lane, with some regard to the price.
    #[inline(always)]
    fn choose(&self, step: &Step) -> u16 {
        let (lane, mut best) = (step.lanes.trailing_zeros() as usize % 16, (f32::INFINITY, 0));
        for station in self.layout.stations_of[usize::from(self.layout.op(step.op).stage)].clone() {
            let choice = self.choice(&Step { station, ..*step });
            let (machine, mut setup) = (&self.machines[choice.machine as usize], 0);
            if choice.setups != NIL {
                setup = self.setups[choice.setups as usize + machine.family.0[lane] as usize];
            }
            let arrival = self.ends[choice.previous as usize].0[lane]
                .wrapping_add(choice.lag)
                .max(choice.earliest);
            let (start, work) =
                (arrival.max(machine.free.0[lane].wrapping_add(setup)), choice.work as f32);
            let is_unfit = (setup < 0) | (self.marks[choice.machine as usize].blockers > 0);
            let score =
                start as f32 + work + self.thrifts[lane] * choice.price * (work + setup as f32);
            let score = score + f32::from(is_unfit) * 1e10 + f32::from(choice.work < 0) * 1e20;
            best = std::hint::select_unpredictable(score < best.0, (score, station), best);
        }
        best.1
    }

    /// Has some of a resource's units held until `until`. They stay in order.
    #[inline(always)]
    fn hold<V: Eight>(&mut self, take: Take, until: Sixteen<V>, lap: Option<Lap>) {
        let (first, count) = (take.first as usize, usize::from(take.count));
        let units = &mut self.units[first..][..take.units.into()];
        for at in 0..units.len() {
            if lap.is_some() {
                self.scratch.units.push((first + at, units[at]));
            }
            let mut free = Sixteen::load(&units[at]).max(until);
            if let Some(later) = units.get(at + count) {
                free = free.min(Sixteen::load(later));
            }
            free.store(&mut units[at]);
        }
    }

    /// The setup before a step, unless it is sure to be 0, and whether it may differ between lanes.
    #[inline(always)]
    fn change_over<V: Eight, const MASKED: bool>(
        &mut self,
        choice: &Choice,
        lanes: u16,
        mask: Sixteen<V>,
    ) -> (Option<Sixteen<V>>, bool) {
        let machine = choice.machine as usize;
        let (families, common) =
            (&mut self.machines[machine].family, &mut self.marks[machine].family);
        let (mut setup, own, was_common) = (None, Sixteen::splat(choice.family), *common >= 0);
        if choice.setups != NIL {
            if was_common || (MASKED && lanes.is_power_of_two()) {
                let family =
                    if MASKED { families.0[lanes.trailing_zeros() as usize % 16] } else { *common };
                setup = Some(Sixteen::splat(self.setups[choice.setups as usize + family as usize]));
            } else {
                setup = Some(
                    Sixteen::load(families)
                        .look_up(&self.setups[choice.setups as usize..], choice.is_narrow),
                );
            }
        }
        (if MASKED { mask.select(own, Sixteen::load(families)) } else { own }).store(families);
        *common =
            if !MASKED || *common == choice.family || lanes == ALL { choice.family } else { -1 };
        (setup, !was_common)
    }

    /// Times a load. If it is `PLAIN`, it has one step, and that is not rare.
    #[inline(always)]
    fn time<V: Eight, const MASKED: bool, const PLAIN: bool>(
        &mut self,
        load: &[Step],
        lap: Option<Lap>,
    ) {
        let (layout, lanes, choice) = (self.layout, load[0].lanes, self.choice(&load[0]));
        let mask = if MASKED { Sixteen::<V>::mask(lanes) } else { Sixteen::splat(-1) };
        let (machine, counts) = (choice.machine as usize, lap.is_none_or(|lap| lap.is_first));
        let (mut arrival, mut work, mut needs) =
            (self.arrival::<V, PLAIN>(&load[0], choice), choice.work, choice.needs);
        for mate in &load[1..] {
            let own = self.choice(mate);
            (arrival, work, needs) = (
                arrival.max(self.arrival::<V, PLAIN>(mate, own)),
                work.max(own.work),
                needs | own.needs,
            );
        }
        if lap.is_some() {
            self.scratch.machines.push((machine, self.machines[machine], self.marks[machine]));
        }
        let was_free = Sixteen::<V>::load(&self.machines[machine].free);
        let (mut free, has_needs) = (was_free, !PLAIN && needs != 0);
        if has_needs {
            gather_takes(layout, load, &mut self.scratch.takes);
            for take in &self.scratch.takes {
                free = free.max(Sixteen::load(
                    &self.units[take.first as usize + usize::from(take.count.min(take.units)) - 1],
                ));
            }
        }
        let (found, differs) = if choice.family > 0 {
            self.change_over::<V, MASKED>(choice, lanes, mask)
        } else {
            (None, false)
        };
        let (mut setup, has_crews) = (found.unwrap_or(Sixteen::ZERO), choice.crews.units > 0);
        if !PLAIN {
            if counts {
                add(
                    &mut self.totals.forbidden,
                    setup.lt(Sixteen::ZERO).and(mask).and(Sixteen::splat(1)),
                );
            }
            setup = setup.max(Sixteen::ZERO);
        }
        if (MASKED || differs) && counts {
            let (totals, taken) = (&mut *self.totals, setup.add(Sixteen::splat(work)).and(mask));
            SixteenFloats::load(&totals.priced_work)
                .plus(choice.price, taken.beside_first())
                .store(&mut totals.priced_work);
            add(&mut totals.setup, setup.and(mask));
        }

        // First as if the machine never stopped.
        let (is_needed, mut begin) = (Sixteen::ZERO.lt(setup), free);
        if has_crews {
            begin =
                free.max(Sixteen::load(&self.units[choice.crews.first as usize]).and(is_needed));
        }
        let pull = match lap {
            Some(lap) => Sixteen::load(&self.scratch.pulls[lap.place]),
            None => Sixteen::ZERO,
        };
        let mut set_up = begin.add(setup);
        let mut start = if lap.is_some() {
            set_up.max(arrival).max(pull.sub(Sixteen::splat(work)))
        } else {
            set_up.max(arrival)
        };
        let mut end = start.add(Sixteen::splat(work));
        let marks = &mut self.marks[machine];
        if choice.has_calendar && Sixteen::splat(marks.open_until).lt(end).and(mask).any() {
            let gaps = &layout.gaps[marks.gap as usize..];
            let kind = if layout.station(load[0].station).is_unbroken || work == 0 {
                Work::Unbroken
            } else {
                Work::Pausing
            };
            if found.is_some() {
                set_up = is_needed.select(through(gaps, begin, setup, Work::Setup, mask).1, begin);
            }
            if lap.is_some() {
                arrival = arrival.max(match kind {
                    Work::Pausing => earliest_to_end_from(gaps, pull, work, mask),
                    _ => pull.sub(Sixteen::splat(work)),
                });
            }
            (start, end) = through(gaps, set_up.max(arrival), Sixteen::splat(work), kind, mask);
            let (soonest, mut passed) = (mask.select(end, was_free), 0);
            while !soonest.lt(Sixteen::splat(gaps[passed].to)).any() && passed + 1 < gaps.len() {
                passed += 1;
            }
            (marks.gap, marks.open_until) = (marks.gap + passed as u32, gaps[passed].from - 1);
        }

        (if MASKED { mask.select(end, was_free) } else { end })
            .store(&mut self.machines[machine].free);
        if has_crews {
            self.hold(choice.crews, set_up.and(is_needed).and(mask), lap);
        }
        for at in 0..if has_needs { self.scratch.takes.len() } else { 0 } {
            self.hold(self.scratch.takes[at], end.and(mask), lap);
        }
        if let Some(lap) = lap {
            start.store(&mut self.scratch.starts[lap.place].0);
            self.scratch.starts[lap.place].1 = work;
        }
        for step in load {
            let (own, row) =
                (if PLAIN { choice } else { self.choice(step) }, &mut self.ends[step.op as usize]);
            (if MASKED { mask.select(end, Sixteen::load(row)) } else { end }).store(row);
            if let Some(lap) = lap {
                self.scratch.places[step.op as usize] = lap.place as u16;
            }
            if own.unblocks {
                let before = self.scratch.blocked[step.op as usize - 1] as usize;
                self.marks[before].blockers -= u32::from(counts);
                self.release(before, start.sub(Sixteen::splat(own.lag)).and(mask), lap);
            }
            if !PLAIN && !layout.rare.is_empty() {
                let faults = self.heed_rare(step, (free, start, mask), lap);
                add(&mut self.totals.faults, faults.and(mask).and(Sixteen::splat(counts.into())));
            }
        }
        if choice.may_be_blocked {
            if self.marks[machine].blockers > 0 && counts {
                add(&mut self.totals.faults, mask.and(Sixteen::splat(1)));
            }
            for step in load {
                if self.choice(step).blocks {
                    self.scratch.blocked[step.op as usize] = choice.machine;
                    self.marks[machine].blockers += u32::from(counts);
                }
            }
        }
    }

    /// A job leaves a machine that it has blocked.
    #[inline(always)]
    fn release<V: Eight>(&mut self, machine: usize, moment: Sixteen<V>, lap: Option<Lap>) {
        if lap.is_some() {
            self.scratch.machines.push((machine, self.machines[machine], self.marks[machine]));
        }
        raise(&mut self.machines[machine].free, moment);
    }

    /// Returns the lanes in which a machine that a replan keeps for the job has gone to another.
    #[inline(always)]
    fn heed_rare<V: Eight>(
        &mut self,
        step: &Step,
        (free, start, mask): (Sixteen<V>, Sixteen<V>, Sixteen<V>),
        lap: Option<Lap>,
    ) -> Sixteen<V> {
        let (layout, mut is_lost) = (self.layout, Sixteen::ZERO);
        let rare = &layout.rare[step.op as usize];
        if let Some(row) = rare.start_row {
            mask.select(start, Sixteen::load(&self.ends[row])).store(&mut self.ends[row]);
        }
        if rare.is_reserved {
            is_lost = Sixteen::splat(layout.ready[self.choice(step).machine as usize]).lt(free);
        }
        if let Some(hold) = rare.holds {
            // Only the jobs that block the machine may have moved its free time on.
            let left = Sixteen::splat(layout.ready[hold.machine])
                .max(Sixteen::load(&self.units[hold.departures.first as usize]));
            is_lost = is_lost.or(left.lt(Sixteen::load(&self.machines[hold.machine].free)));
            let leaves = start.sub(Sixteen::splat(hold.transfer)).and(mask);
            self.release(hold.machine, leaves, lap);
            self.hold(hold.departures, leaves, lap);
        }
        is_lost
    }
}
