//! Takes one job out of every stage and puts it back at another time.
//!
//! Stage moves cannot do that, since the other stages hold the job in place. A route is a place
//! in each stage; a beam of them is extended stage by stage, keeping those that no other beats in
//! both the paths added so far and the job's own lateness.

use super::line::{Node, Weigher, first_free_place, level_of};
use super::network::Network;
use crate::model::NONE;
use crate::random::Random;
use std::ops::Range;

const BEAM: usize = 4;

#[derive(Clone, Copy)]
struct Stop {
    stage: usize,
    machine: usize,
    place: usize,
}

#[derive(Clone, Copy)]
struct Route {
    /// The rise in the sum over paths, from the stops so far.
    rise: f64,
    /// The paths that reach the job's last stop.
    reach: f64,
    stop: Stop,
    /// The route that this one extends, in `Router::routes`.
    parent: usize,
}

#[derive(Default)]
pub(super) struct Router {
    routes: Vec<Route>,
    home: Vec<Stop>,
    best: Vec<Stop>,
    /// How many places past the first that it could take a job may go.
    reach: usize,
    /// How many times of entry into the shop are tried.
    moments: usize,
    /// Nominal nanoseconds spent.
    pub work: u64,
}

impl Router {
    /// It pays to look further where few places suit a job, as on a line with setups.
    pub fn new(looks_further: bool) -> Self {
        let (reach, moments) = if looks_further { (6, 3) } else { (2, 1) };
        Self { reach, moments, ..Self::default() }
    }
}

impl<const RULES: bool> Network<'_, RULES> {
    fn on(&self, stop: Stop) -> Weigher<'_, RULES> {
        Weigher {
            stage: &self.shop.stages[stop.stage],
            powers: &self.powers,
            machine: stop.machine,
        }
    }

    /// The rise and the reach of a route that goes on to `stop`.
    #[inline(always)]
    fn extend(&self, job: usize, (rise, head): (f64, f64), stop: Stop) -> (f64, f64) {
        let (on, line) = (self.on(stop), &self.lines[stop.stage][stop.machine]);
        let (before, after) = (&line[stop.place - 1], &line[stop.place]);
        let own = self.powers.of(on.stage.time(job, stop.machine));
        let reach = (on.across(before.reach, before.job, job) + head) * own;
        let added =
            on.across(reach, job, after.job) - on.across(before.reach, before.job, after.job);
        let way = if RULES { self.powers.of(on.stage.steps.transfer(job)) } else { 1.0 };
        (rise + added * after.onward, reach * way)
    }
}

impl Router {
    /// Reroutes a random job, if that raises the sum by no more than the share `threshold`.
    pub fn attempt<const RULES: bool>(
        &mut self,
        network: &mut Network<RULES>,
        threshold: f64,
        random: &mut Random,
    ) {
        let shop = network.shop;
        let first = &network.lines[random.below(shop.stages.len())];
        let line = &first[random.below(first.len())];
        // What opens and closes the schedule matters most, so those jobs move most often.
        let job = match random.below(4) {
            0 => line[if random.bits() & 1 == 0 { 1 } else { line.len() - 2 }].job,
            _ => random.below(shop.jobs),
        };
        let is_reserved = |stage: &crate::Stage| stage.underway.awaits(job);
        if job == NONE || (RULES && shop.stages.iter().any(is_reserved)) {
            return;
        }
        self.home.clear();
        for (stage, lines) in network.lines.iter_mut().enumerate() {
            for (machine, line) in lines.iter_mut().enumerate() {
                if let Some(place) = line.iter().position(|node| node.job == job) {
                    line.remove(place);
                    self.home.push(Stop { stage, machine, place });
                    break;
                }
            }
        }
        let sum = network.refresh();
        self.work += 100 + 10 * shop.operations() as u64;
        let start = (0.0, network.sources[job]);
        let (rise, reach) = self.home.iter().fold(start, |at, &stop| network.extend(job, at, stop));
        let rise = rise + reach * network.sinks[job];
        let mut limit = rise + (sum + rise) * threshold;
        self.best.clone_from(&self.home);
        for attempt in 0..2 + self.moments {
            let moment = if attempt < 2 { attempt as f64 } else { random.unit() };
            limit = self.search(network, job, moment, limit);
        }
        for &stop in &self.best {
            let node = network.on(stop).adopt(&Node::new(job));
            network.lines[stop.stage][stop.machine].insert(stop.place, node);
        }
    }

    /// Looks for a route that starts about `moment` of the way along the first stage and rises by
    /// less than `limit`. Returns the least rise.
    fn search<const RULES: bool>(
        &mut self,
        network: &Network<RULES>,
        job: usize,
        moment: f64,
        limit: f64,
    ) -> f64 {
        let source =
            Route { rise: 0.0, reach: network.sources[job], stop: self.home[0], parent: NONE };
        self.routes.clear();
        self.routes.push(source);
        let mut beam = 0..1;
        for leg in 0..self.home.len() {
            let (index, front) = (self.home[leg].stage, self.routes.len());
            let stage = &network.shop.stages[index];
            for (machine, _) in stage.options(job) {
                let line = &network.lines[index][machine];
                let (first, last) = (first_free_place::<RULES>(stage, machine), line.len() - 1);
                for parent in beam.clone() {
                    let Route { rise, reach, .. } = self.routes[parent];
                    let mut level = level_of(line, reach);
                    if leg == 0 {
                        level = level.max((moment * last as f64) as usize);
                    }
                    for place in level.max(first)..=(level + self.reach).min(last) {
                        let stop = Stop { stage: index, machine, place };
                        let (rise, reach) = network.extend(job, (rise, reach), stop);
                        let is_home = leg == 0
                            && (machine, place) == (self.home[0].machine, self.home[0].place);
                        if rise < limit && !is_home {
                            self.keep(front, Route { rise, reach, stop, parent });
                        }
                    }
                }
            }
            self.work += ((16 + 12 * self.reach) * beam.len() * stage.machines) as u64;
            beam = self.thinned(front);
        }
        let total =
            |at: &usize| self.routes[*at].rise + self.routes[*at].reach * network.sinks[job];
        let Some(mut at) =
            beam.filter(|at| total(at) < limit).min_by(|a, b| total(a).total_cmp(&total(b)))
        else {
            return limit;
        };
        let least = total(&at);
        for stop in self.best.iter_mut().rev() {
            (*stop, at) = (self.routes[at].stop, self.routes[at].parent);
        }
        least
    }

    /// Adds a route to those from `front` on, which rise in reach and fall in rise.
    #[inline]
    fn keep(&mut self, front: usize, route: Route) {
        let at = front
            + self.routes[front..].iter().take_while(|kept| kept.reach <= route.reach).count();
        if at == front || route.rise < self.routes[at - 1].rise {
            let beaten =
                self.routes[at..].iter().take_while(|kept| kept.rise >= route.rise).count();
            self.routes.drain(at..at + beaten);
            self.routes.insert(at, route);
        }
    }

    fn thinned(&mut self, front: usize) -> Range<usize> {
        let count = self.routes.len() - front;
        if count > BEAM {
            for kept in 1..BEAM {
                self.routes[front + kept] = self.routes[front + kept * (count - 1) / (BEAM - 1)];
            }
            self.routes.truncate(front + BEAM);
        }
        front..self.routes.len()
    }
}
