//! Times sixteen lists at once, one in each lane.
//!
//! The lists are given as one, in which each step says which lanes it belongs to. This is the vector
//! twin of `timing`, for lists that follow the flow and keep the steps of a tied task together.

use super::gaps::{Work, earliest_to_end_from, through};
use super::layout::{FAR, Layout, NIL, Op};
use super::units::Take;
use crate::vector::{Eight, Row, Sixteen, SixteenFloats};

pub(super) const ALL: u16 = u16::MAX;
/// A station that is to be chosen when the step is timed. Such a step is in one lane, and alone.
pub(super) const OPEN: u16 = u16::MAX;
/// A task that needs more laps than this to keep its waits is nearly always chasing its own tail.
const MOST_LAPS: usize = 8;

/// An operation in a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Step {
    pub op: u32,
    pub station: u16,
    pub lanes: u16,
    /// How many steps from here on are one load, and one task. Each is 0 except on the first.
    pub load: u16,
    pub task: u16,
}

/// The machines and resources, as some steps have left them.
#[derive(Default)]
pub(super) struct Floor {
    /// When each machine is free, and then each unit of each resource.
    free: Vec<Row>,
    families: Vec<Row>,
    /// By machine: its family if all lanes agree, or else -1, and the first gap that is still ahead.
    marks: Vec<(i32, u32)>,
    pub totals: Totals,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    /// Of these two, what is the same in all lanes is left out.
    pub priced_work: Row<f32>,
    pub setup: Row,
    pub forbidden: Row,
    /// Tasks that have no valid times.
    pub faults: Row,
}

impl Floor {
    pub fn new(layout: &Layout) -> Self {
        Self {
            free: layout.opening.iter().map(|&free| Row([free; 16])).collect(),
            families: vec![Row::default(); layout.first_gaps.len() * usize::from(!layout.setups.is_empty())],
            marks: layout.first_gaps.iter().map(|&gap| (0, gap)).collect(),
            totals: Totals::default(),
        }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.free.clone_from(&other.free);
        self.families.clone_from(&other.families);
        self.marks.clone_from(&other.marks);
        self.totals = other.totals;
    }
}

/// What a task with longest waits keeps from one lap to the next.
#[derive(Default)]
struct Laps {
    /// How to take a lap back.
    free: Vec<(usize, Row)>,
    machines: Vec<(usize, Row, (i32, u32))>,
    /// By step of the task: its start, its work, and the least end that the next step's wait allows.
    starts: Vec<(Row, i32)>,
    pulls: Vec<Row>,
    /// By operation, its load's first step in the task.
    places: Vec<u16>,
}

/// The times of all operations, and working memory.
pub(super) struct Timing<'a> {
    layout: &'a Layout,
    /// See [`Layout::rows`].
    pub ends: Vec<Row>,
    /// How strongly a choice of machine prefers cheap to soon, by lane.
    pub thrifts: [f32; 16],
    laps: Laps,
    takes: Vec<Take>,
    /// By operation, the machine that it blocks, and by machine, how many block it.
    blocked: Vec<u32>,
    blockers: Vec<u16>,
    /// Loads timed.
    pub count: u64,
}

/// Where a step stands in a task that is timed in laps.
#[derive(Clone, Copy)]
struct Lap {
    number: usize,
    place: usize,
}

#[inline(always)]
fn add<V: Eight>(row: &mut Row, more: Sixteen<V>) {
    Sixteen::load(row).add(more).store(row);
}

impl<'a> Timing<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self {
            layout,
            ends: vec![Row::default(); layout.rows],
            thrifts: [0.0; 16],
            laps: Laps { places: vec![0; layout.ops.len()], ..Laps::default() },
            takes: Vec::new(),
            blocked: vec![0; layout.ops.len()],
            blockers: vec![0; layout.stations.len()],
            count: 0,
        }
    }

    /// Takes the floor through whole tasks.
    #[inline(always)]
    pub fn run<V: Eight>(&mut self, floor: &mut Floor, steps: &mut [Step]) {
        let mut at = 0;
        while let Some(&step) = steps.get(at) {
            if step.task > 1 && self.layout.op(step.op).may_be_pulled {
                self.run_in_laps::<V>(floor, &mut steps[at..][..step.task.into()]);
                at += usize::from(step.task);
                continue;
            }
            let load = &mut steps[at..][..step.load.into()];
            match step.lanes {
                ALL => self.time::<V, false>(floor, load, None),
                _ => self.time::<V, true>(floor, load, None),
            }
            at += load.len();
        }
        self.count += at as u64;
    }

    /// Times a task again and again, each time holding back the steps whose jobs waited too long.
    #[inline(always)]
    fn run_in_laps<V: Eight>(&mut self, floor: &mut Floor, task: &mut [Step]) {
        let (layout, mask) = (self.layout, Sixteen::<V>::mask(task[0].lanes));
        if self.laps.pulls.len() < task.len() {
            self.laps.pulls.resize(task.len(), Row::default());
            self.laps.starts.resize(task.len(), Default::default());
        }
        self.laps.pulls[..task.len()].fill(Row::default());
        for number in 0.. {
            self.laps.free.clear();
            self.laps.machines.clear();
            let mut place = 0;
            while let Some(&step) = task.get(place) {
                self.time::<V, true>(floor, &mut task[place..][..step.load.into()], Some(Lap { number, place }));
                place += usize::from(step.load);
            }
            self.count += task.len() as u64;
            let (laps, mut is_late) = (&mut self.laps, Sixteen::<V>::ZERO);
            for step in task.iter().rev() {
                let (op, wait) = (step.op as usize, layout.waits[step.op as usize]);
                if wait < FAR {
                    let [own, before] = [op, op - 1].map(|op| usize::from(laps.places[op]));
                    let pull = Sixteen::load(&laps.starts[own].0).sub(Sixteen::splat(wait)).and(mask);
                    is_late = is_late.or(Sixteen::load(&self.ends[op - 1]).lt(pull).and(mask));
                    pull.max(Sixteen::load(&laps.pulls[before])).store(&mut laps.pulls[before]);
                    if !layout.station(task[before].station).has_calendar {
                        // Then a whole chain of waits is settled in one lap.
                        let (start, work) = &mut laps.starts[before];
                        pull.sub(Sixteen::splat(*work)).max(Sixteen::load(start)).store(start);
                    }
                }
            }
            if !is_late.any() || number == MOST_LAPS {
                return add(&mut floor.totals.faults, is_late.and(Sixteen::splat(1)));
            }
            for &(at, free) in laps.free.iter().rev() {
                floor.free[at] = free;
            }
            for &(machine, family, marks) in laps.machines.iter().rev() {
                floor.marks[machine] = marks;
                if let Some(own) = floor.families.get_mut(machine) {
                    *own = family;
                }
            }
        }
    }

    #[inline(always)]
    fn arrival<V: Eight>(&self, number: u32, op: &Op) -> Sixteen<V> {
        let own = Sixteen::load(&self.ends[op.previous as usize]).add(Sixteen::splat(op.lag));
        let mut arrival = own.max(Sixteen::splat(op.earliest));
        if op.is_rare {
            for &(first, lag) in &self.layout.rare[number as usize].after {
                arrival = arrival.max(Sixteen::load(&self.ends[first as usize]).add(Sixteen::splat(lag)));
            }
        }
        arrival
    }

    /// The station on which the operation would end soonest in one lane, with some regard to its price.
    fn choose(&self, floor: &Floor, op: &Op, lane: usize) -> u16 {
        let (layout, mut best) = (self.layout, (f32::INFINITY, 0));
        let arrival = self.ends[op.previous as usize].0[lane].wrapping_add(op.lag).max(op.earliest);
        for number in layout.stations_of[usize::from(op.stage)].clone() {
            let (station, choice) = (layout.station(number), layout.choice(op, number));
            let (machine, mut setup) = (station.machine as usize, 0);
            if station.setups != NIL {
                let row = station.setups + op.family as u32 * station.width;
                setup = layout.setups[row as usize + floor.families[machine].0[lane] as usize];
            }
            let is_unfit = choice.work < 0 || setup < 0 || self.blockers[machine] > 0;
            let start = arrival.max(floor.free[machine].0[lane].wrapping_add(setup));
            let work = choice.work as f32;
            let score = start as f32 + work + self.thrifts[lane] * station.price * (work + setup as f32);
            let score = if choice.work < 0 { f32::MAX } else { score + f32::from(is_unfit) * 1e10 };
            best = if score < best.0 { (score, number) } else { best };
        }
        best.1
    }

    /// Has some of a resource's units held until `until`. They stay in order.
    #[inline(always)]
    fn hold<V: Eight>(&mut self, floor: &mut Floor, take: Take, until: Sixteen<V>, lap: Option<Lap>) {
        let (first, count) = (take.first as usize, usize::from(take.count));
        let units = &mut floor.free[first..][..take.units.into()];
        for at in 0..units.len() {
            if lap.is_some() {
                self.laps.free.push((first + at, units[at]));
            }
            let mut free = Sixteen::load(&units[at]).max(until);
            if let Some(later) = units.get(at + count) {
                free = free.min(Sixteen::load(later));
            }
            free.store(&mut units[at]);
        }
    }

    #[inline(always)]
    fn time<V: Eight, const MASKED: bool>(&mut self, floor: &mut Floor, load: &mut [Step], lap: Option<Lap>) {
        let (layout, Step { op: number, lanes, .. }) = (self.layout, load[0]);
        let (op, lane) = (layout.op(number), lanes.trailing_zeros() as usize % 16);
        let mask = if MASKED { Sixteen::<V>::mask(lanes) } else { Sixteen::splat(-1) };
        let (counts, one) = (lap.is_none_or(|lap| lap.number == 0), mask.and(Sixteen::splat(1)));
        if MASKED && load[0].station == OPEN {
            load[0].station = self.choose(floor, op, lane);
        }
        let (station, choice) = (layout.station(load[0].station), layout.choice(op, load[0].station));
        let machine = station.machine as usize;
        let (mut arrival, mut work, mut needs) = (self.arrival::<V>(number, op), choice.work, choice.needs);
        for mate in &load[1..] {
            let (op, own) = (layout.op(mate.op), layout.choice(layout.op(mate.op), mate.station));
            (arrival, work, needs) = (arrival.max(self.arrival(mate.op, op)), work.max(own.work), needs | own.needs);
        }
        let was_free = Sixteen::<V>::load(&floor.free[machine]);
        if lap.is_some() {
            self.laps.free.push((machine, floor.free[machine]));
            self.laps.machines.push((machine, floor.families.get(machine).copied().unwrap_or_default(), floor.marks[machine]));
        }
        let mut free = was_free;
        if needs != 0 {
            gather_takes(layout, load, &mut self.takes);
            for take in &self.takes {
                free = free.max(Sixteen::load(&floor.free[take.first as usize + usize::from(take.count.min(take.units)) - 1]));
            }
        }

        let (mut setup, mut has_setup, mut differs) = (Sixteen::ZERO, false, MASKED);
        if station.keeps_family {
            let (families, common) = (&mut floor.families[machine], &mut floor.marks[machine].0);
            if station.setups != NIL {
                let row = &layout.setups[(station.setups + op.family as u32 * station.width) as usize..];
                if *common >= 0 || (MASKED && lanes.is_power_of_two()) {
                    let time = row[families.0[lane] as usize];
                    (setup, has_setup) = (Sixteen::splat(time), time != 0);
                } else {
                    (setup, has_setup, differs) = (Sixteen::load(families).look_up(row), true, true);
                }
            }
            let (own, is_common) = (Sixteen::splat(op.family), *common == op.family);
            if MASKED {
                mask.select(own, Sixteen::load(families)).store(families);
                *common = if is_common || lanes == ALL { op.family } else { -1 };
            } else {
                own.store(families);
                *common = op.family;
            }
        }
        if station.forbids {
            if counts {
                add(&mut floor.totals.forbidden, setup.lt(Sixteen::ZERO).and(one));
            }
            setup = setup.max(Sixteen::ZERO);
        }
        if differs && counts {
            let (totals, taken) = (&mut floor.totals, setup.add(Sixteen::splat(work)).and(mask));
            SixteenFloats::load(&totals.priced_work).plus(station.price, taken.beside_first()).store(&mut totals.priced_work);
            add(&mut totals.setup, setup.and(mask));
        }

        let gaps = &layout.gaps[floor.marks[machine].1 as usize..];
        let is_unbroken = station.is_unbroken || work == 0;
        if let Some(lap) = lap.filter(|lap| lap.number > 0) {
            let pull = Sixteen::load(&self.laps.pulls[lap.place]);
            arrival = arrival.max(match station.has_calendar && !is_unbroken {
                true => earliest_to_end_from(gaps, pull, work, mask),
                false => pull.sub(Sixteen::splat(work)),
            });
        }
        let mut ready = free;
        if has_setup {
            let (has_crews, is_needed) = (station.crews.units > 0, Sixteen::ZERO.lt(setup));
            let begin = if has_crews { free.max(Sixteen::load(&floor.free[station.crews.first as usize])) } else { free };
            let done = if station.has_calendar { through(gaps, begin, setup, Work::Setup, mask).1 } else { begin.add(setup) };
            ready = is_needed.select(done, free);
            if has_crews {
                self.hold(floor, station.crews, done.and(is_needed).and(mask), lap);
            }
        }
        let mut start = ready.max(arrival);
        let mut end = start.add(Sixteen::splat(work));
        if station.has_calendar && Sixteen::splat(gaps[0].from - 1).lt(end).and(mask).any() {
            let kind = if is_unbroken { Work::Unbroken } else { Work::Pausing };
            (start, end) = through(gaps, start, Sixteen::splat(work), kind, mask);
            let (soonest, mut passed) = (mask.select(end, was_free), 0);
            while !soonest.lt(Sixteen::splat(gaps[passed].to)).any() && passed + 1 < gaps.len() {
                passed += 1;
            }
            floor.marks[machine].1 += passed as u32;
        }

        (if MASKED { mask.select(end, was_free) } else { end }).store(&mut floor.free[machine]);
        for at in 0..if needs == 0 { 0 } else { self.takes.len() } {
            self.hold(floor, self.takes[at], end.and(mask), lap);
        }
        if let Some(lap) = lap {
            start.store(&mut self.laps.starts[lap.place].0);
            self.laps.starts[lap.place].1 = work;
        }
        for step in &*load {
            let (op, own) = (layout.op(step.op), &mut self.ends[step.op as usize]);
            (if MASKED { mask.select(end, Sixteen::load(own)) } else { end }).store(own);
            if let Some(lap) = lap {
                self.laps.places[step.op as usize] = lap.place as u16;
            }
            if op.unblocks {
                let before = self.blocked[step.op as usize - 1] as usize;
                self.blockers[before] -= 1;
                self.release(floor, before, start.sub(Sixteen::splat(op.lag)).and(mask), lap);
            }
            if op.is_rare {
                let faults = self.heed_rare(floor, step, (free, start, mask), lap);
                if counts {
                    add(&mut floor.totals.faults, faults.and(one));
                }
            }
        }
        if self.blockers[machine] > 0 && counts {
            add(&mut floor.totals.faults, one);
        }
        for step in load.iter().filter(|step| layout.op(step.op).blocks) {
            self.blocked[step.op as usize] = station.machine;
            self.blockers[machine] += 1;
        }
    }

    /// A job leaves a machine that it has blocked.
    #[inline(always)]
    fn release<V: Eight>(&mut self, floor: &mut Floor, machine: usize, moment: Sixteen<V>, lap: Option<Lap>) {
        if lap.is_some() {
            self.laps.free.push((machine, floor.free[machine]));
        }
        Sixteen::load(&floor.free[machine]).max(moment).store(&mut floor.free[machine]);
    }

    /// Returns the lanes in which a machine that a replan keeps for the job has gone to another.
    #[inline(always)]
    fn heed_rare<V: Eight>(
        &mut self,
        floor: &mut Floor,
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
            is_lost = Sixteen::splat(layout.opening[layout.station(step.station).machine as usize]).lt(free);
        }
        if let Some(hold) = rare.holds {
            // Each job of a load that blocks the machine can only have moved its free time on.
            let (leaves, now) = (start.sub(Sixteen::splat(hold.transfer)), Sixteen::load(&floor.free[hold.machine]));
            let left = Sixteen::splat(layout.opening[hold.machine]).max(Sixteen::load(&floor.free[hold.departures]));
            is_lost = is_lost.or(left.lt(now));
            self.release(floor, hold.machine, leaves.and(mask), lap);
            self.release(floor, hold.departures, leaves.and(mask), lap);
        }
        is_lost
    }
}

/// What the jobs of a load hold together.
pub(super) fn gather_takes(layout: &Layout, load: &[Step], takes: &mut Vec<Take>) {
    takes.clear();
    for step in load {
        for take in &layout.needs[layout.choice(layout.op(step.op), step.station).needs as usize] {
            match takes.iter_mut().find(|known| known.first == take.first) {
                Some(known) => known.count = known.count.saturating_add(take.count),
                None => takes.push(*take),
            }
        }
    }
}
