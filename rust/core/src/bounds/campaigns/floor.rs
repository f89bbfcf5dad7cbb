//! One stage in one round: what its jobs are offered, less the most that its machines can earn.

use super::dials::Dials;
use super::grid::{Grid, PART_BITS, Row};
use super::path::Path;
use super::rates::{DEAREST, PARTS, Rates};
use super::subject::Subject;
use crate::bounds::{GoOn, StageView};

/// A stage's share of a job's cost is out of two to this power.
pub(super) const SHARE_BITS: u32 = 16;

/// A use of a slot bears on the prices about this many operations away.
const REACH: f32 = 3.0;
/// Against the step of the prices of time.
const PREMIUM_STEP: f32 = 0.4;

/// How often the machines took a job in a round, and at what cost before its share was taken.
#[derive(Clone, Copy, Default)]
pub(super) struct Served {
    pub cost: f32,
    count: f32,
}

struct Machine {
    grid: Grid,
    prices: Dials,
    rates: Rates,
    /// By cell of the grid, the share of the cost and the price of the time. Then the fees.
    values: Vec<i32>,
}

pub(super) struct Floor {
    pub index: usize,
    machines: Vec<Machine>,
    crews: i64,
    /// The prices of a crew's time, by slot of the clock.
    crew: Dials,
    /// By job, how much more it is offered than its cheapest start costs.
    premiums: Dials,
    pub served: Vec<Served>,
    bits: u32,
}

/// The price of a part of a slot. Two rows of them add up to no more than [`DEAREST`].
#[inline(always)]
fn whole(prices: &Dials) -> impl Iterator<Item = i32> + Clone {
    let most = (DEAREST as usize / (2 * PARTS * (prices.values.len() + 1))) as i32;
    prices.values.iter().map(move |price| ((price / PARTS as f32) as i32).clamp(0, most))
}

impl Machine {
    /// Notes `count` starts of a row in a slot.
    #[inline(always)]
    fn serve(&mut self, number: usize, slot: usize, count: f32, served: &mut [Served]) {
        let Row { job, first, ref cells, length, part } = self.grid.rows[number];
        let (own, cell) = (&mut served[job], cells.start + slot - first);
        own.count += count;
        own.cost += count * self.grid.costs[cell] as f32;
        let from = self.rates.cheapest_beginning(slot, length);
        self.prices.take(
            from,
            length as f32 / PARTS as f32,
            count * part as f32 / (1 << PART_BITS) as f32,
        );
    }
}

impl Floor {
    pub fn new(view: &StageView, index: usize) -> Self {
        Self {
            index,
            machines: Vec::new(),
            crews: view.stage.crews.as_ref().map_or(0, |crews| crews.capacity),
            crew: Dials::default(),
            premiums: Dials::new(vec![0.0; view.heads.len()]),
            served: Vec::new(),
            bits: u32::MAX,
        }
    }

    /// Shortens the slots to `1 << bits` ticks. `None` if time runs out.
    pub fn refine(&mut self, subject: &Subject, bits: u32, go_on: GoOn) -> Option<()> {
        if bits >= self.bits {
            return Some(());
        }
        let (split, none) = ((self.bits - bits).min(20), Dials::default());
        let machine = |at: usize| {
            let grid = Grid::new(subject, (self.index, at), bits, go_on)?;
            let prices =
                self.machines.get(at).map_or(&none, |own| &own.prices).finer(grid.slots - 1, split);
            Some(Machine {
                prices,
                rates: Rates::default(),
                values: vec![0; grid.costs.len()],
                grid,
            })
        };
        self.machines =
            (0..subject.views[self.index].stage.machines).map(machine).collect::<Option<_>>()?;
        let slots = if self.crews > 0 { (subject.until - subject.origin) >> bits } else { 0 };
        (self.crew, self.bits) = (self.crew.finer(slots as usize, split), bits);
        Some(())
    }

    pub fn round_nanos(&self) -> u64 {
        self.machines.iter().map(|own| own.grid.round_nanos()).sum()
    }

    /// No schedule's shares of the jobs' costs and setups in this stage cost less than this.
    ///
    /// A job's share and the price of its time are at least its offer less its fee there. The jobs
    /// and the setups pay no more for time than it is all worth. And no machine's fees exceed what its
    /// setups pay by more than its best [`Path`] earns.
    #[inline(always)]
    pub fn round(&mut self, shares: &[i32], path: &mut Path) -> i64 {
        let worth = |prices: &Dials| whole(prices).map(i64::from).sum::<i64>() * PARTS as i64;
        let mut total = -self.crews * worth(&self.crew);
        total -= self.machines.iter().map(|own| worth(&own.prices)).sum::<i64>();
        let cheapest = self.price(shares);
        let most = DEAREST / shares.len() as i32 * 4;
        let premiums = self.premiums.values.iter().map(|&premium| (premium as i32).clamp(0, most));
        let offer =
            |(least, premium): (&Option<Cheapest>, i32)| least.map_or(0, |own| own.value + premium);
        let offers: Vec<i32> = cheapest.iter().zip(premiums).map(offer).collect();
        total += offers.iter().map(|&offer| i64::from(offer)).sum::<i64>();
        self.served.clear();
        self.served.resize(shares.len(), Served::default());
        let (crew, mut rates) = (whole(&self.crew).collect::<Vec<_>>(), Rates::default());
        for machine in 0..self.machines.len() {
            total -= self.earn(machine, (&offers, &crew), (path, &mut rates));
        }
        // An offer moves with the cheapest start, so that is where a job that no machine took counts.
        for (job, least) in cheapest.iter().enumerate() {
            if let Some(Cheapest { machine, row, slot, .. }) = *least {
                let short = 1.0 - self.served[job].count;
                self.machines[machine].serve(row, slot, short, &mut self.served);
                self.premiums.slopes[job] = short;
            }
        }
        total
    }

    /// Fills the machines' values, and finds each job's least.
    #[inline(always)]
    fn price(&mut self, shares: &[i32]) -> Vec<Option<Cheapest>> {
        let mut cheapest = vec![None::<Cheapest>; shares.len()];
        for (machine, Machine { grid, prices, rates, values }) in
            self.machines.iter_mut().enumerate()
        {
            rates.set(whole(prices), grid.longest, self.bits);
            for (row, own) in grid.rows.iter().enumerate() {
                let (values, share) = (&mut values[own.cells.clone()], shares[own.job]);
                rates.beginning_in(own.first, own.length, values);
                if own.part < 1 << PART_BITS {
                    values.iter_mut().for_each(|value| *value = (*value >> PART_BITS) * own.part);
                }
                let mut value = i32::MAX;
                for (price, &cost) in values.iter_mut().zip(&grid.costs[own.cells.clone()]) {
                    *price += ((i64::from(cost) * i64::from(share)) >> SHARE_BITS) as i32;
                    value = value.min(*price);
                }
                if cheapest[own.job].is_none_or(|least| value < least.value) {
                    cheapest[own.job] = Some(Cheapest { value, machine, row, slot: own.first });
                }
            }
        }
        for least in cheapest.iter_mut().flatten() {
            let own = &self.machines[least.machine];
            let values = &own.values[own.grid.rows[least.row].cells.clone()];
            least.slot += values.iter().take_while(|&&value| value > least.value).count();
        }
        cheapest
    }

    /// The most that one machine can earn.
    #[inline(always)]
    fn earn(
        &mut self,
        machine: usize,
        (offers, crew): (&[i32], &[i32]),
        (path, rates): (&mut Path, &mut Rates),
    ) -> i64 {
        let own = &mut self.machines[machine];
        for row in &own.grid.rows {
            let offer = offers[row.job];
            own.values[row.cells.clone()]
                .iter_mut()
                .for_each(|value| *value = (offer - *value).max(0));
        }
        let least =
            |slots| crew.get(slots).and_then(|own: &[i32]| own.iter().copied().min()).unwrap_or(0);
        let both = whole(&own.prices)
            .zip(&own.grid.clock)
            .map(|(rate, slots)| rate + least(slots.clone()));
        rates.set(both, own.grid.longest, self.bits);
        let mut earned = path.solve(&own.grid, &own.values, rates);
        let mut collect = |own: &mut Machine, number: usize, first: usize, last: usize| {
            let row = &own.grid.rows[number];
            let [from, to] = [first, last + 1].map(|slot| slot.saturating_sub(row.first));
            let fees = &own.values[row.cells.clone()][from..to];
            let most = fees.iter().copied().fold(0, i32::max);
            if most > 0 {
                let slot = row.first + from + fees.iter().take_while(|&&fee| fee < most).count();
                own.serve(number, slot, 1.0, &mut self.served);
            }
            i64::from(most)
        };
        for number in own.grid.loose.clone() {
            earned += collect(own, number, 0, own.grid.slots - 1);
        }
        for campaign in &path.campaigns {
            for number in own.grid.families[campaign.family].rows.clone() {
                collect(own, number, campaign.first, campaign.last);
            }
            if let Some(clock) = own.grid.clock.get(campaign.first) {
                let length = campaign.setup as f32 / PARTS as f32;
                let from = rates.cheapest_end(campaign.first, campaign.setup) - length;
                own.prices.take(from, length, 1.0);
                self.crew.take(from + (clock.start - campaign.first) as f32, length, 1.0);
            }
        }
        earned
    }

    /// Moves the prices by `step` in all. A job takes `slots_a_job`.
    #[inline(always)]
    pub fn turn(&mut self, step: f32, slots_a_job: f32) {
        let slots: usize = self.machines.iter().map(|own| own.grid.slots).sum();
        let blur = 1.0 / (1.0 + 1.0 / (REACH * slots_a_job));
        self.premiums.turn(PREMIUM_STEP * step / self.served.len() as f32);
        let rows = self.machines.iter_mut().map(|own| (&mut own.prices, 1));
        for (prices, supply) in rows.chain([(&mut self.crew, self.crews)]) {
            prices.spread(supply as f32, blur);
            prices.turn(step / slots as f32);
        }
    }

    pub fn settle(&mut self) {
        let prices = self.machines.iter_mut().map(|own| &mut own.prices);
        prices.chain([&mut self.crew, &mut self.premiums]).for_each(Dials::settle);
    }
}

/// Where a job's start costs the least.
#[derive(Clone, Copy)]
struct Cheapest {
    value: i32,
    machine: usize,
    row: usize,
    slot: usize,
}
