//! Every plan that the tightest stage can have in a schedule that beats the best.
//!
//! Where that stage is not the first, the stages before it have slack, and very many plans. Few of
//! those deliver the jobs in time for any plan on the list.

use super::Problem;
use super::room::has_room;
use crate::bounds::{Peak, StageView};
use crate::budget::{Span, Worker};
use crate::timing::Floor;
use crate::{Part, Time};

const MOST_PLANS: usize = 20_000;

pub(super) struct Shortlist<'a> {
    pub stage: usize,
    pub peak: &'a Peak<'a>,
    view: &'a StageView<'a>,
    /// The `(job, machine)` placements of one plan after another.
    plans: Vec<(u8, u16)>,
    /// By depth in the search, the plans that are still possible.
    alive: Vec<Vec<usize>>,
    floor: Floor,
}

impl<'a> Shortlist<'a> {
    /// `None` if no stage suits, it has too many plans, or time runs out.
    pub fn new(problem: &Problem<'a>, worker: &mut Worker, span: Span) -> Option<Self> {
        let peak = problem.analysis.peaks().next().filter(|_| problem.uses(Part::Shortlist))?;
        let stage = (0..peak.stages.len()).max_by_key(|&stage| peak.stage_bounds[stage])?;
        let view = &peak.stages[stage];
        (stage > 0 && view.stage.ovens.is_none() && !view.jobs.is_empty()).then_some(())?;
        let mut list = Self {
            stage,
            peak,
            view,
            plans: Vec::new(),
            alive: Vec::new(),
            floor: Floor::new(view.stage),
        };
        let latest = peak.latest_below(worker.cost, &worker.terms);
        let mut floors = vec![list.floor.clone(); view.jobs.len() + 1];
        list.extend(&mut Vec::new(), &mut floors, latest, &mut || {
            worker.spend(40 * view.jobs.len() as u64, span)
        })?;
        list.alive = vec![(0..list.plans.len() / view.jobs.len()).collect()];
        Some(list)
    }

    fn extend(
        &mut self,
        path: &mut Vec<(u8, u16)>,
        floors: &mut [Floor],
        latest: Time,
        go_on: &mut dyn FnMut() -> bool,
    ) -> Option<()> {
        let (view, (floor, ahead)) = (self.view, floors.split_first_mut()?);
        if path.len() == view.jobs.len() {
            self.plans.extend_from_slice(path);
            return (self.plans.len() <= MOST_PLANS * path.len()).then_some(());
        }
        go_on().then_some(())?;
        let placed = path.iter().fold(0u32, |placed, &(job, _)| placed | 1 << job);
        let waiting = view
            .jobs
            .iter()
            .filter(|&&job| placed >> job & 1 == 0)
            .map(|&job| (job, view.heads[job]));
        if !has_room(view, floor, waiting.clone(), latest) {
            return Some(());
        }
        // The order among machines matters only to crews.
        let first_machine =
            path.last().filter(|_| view.stage.crews.is_none()).map_or(0, |last| last.1.into());
        for (job, head) in waiting {
            for (machine, _) in view.stage.options(job).filter(|option| option.0 >= first_machine) {
                ahead[0].copy_from::<true>(floor);
                if ahead[0].place::<true>(view.stage, job, machine, head).end + view.tails[job]
                    <= latest
                {
                    path.push((job as u8, machine as u16));
                    self.extend(path, ahead, latest, go_on)?;
                    path.pop();
                }
            }
        }
        Some(())
    }

    /// Keeps, for a node of that depth, its parent's plans that can still have a peak up to `latest`.
    /// Returns how many it tried, and whether any is left.
    pub fn sift(&mut self, depth: usize, arrivals: &[Time], latest: Time) -> (usize, bool) {
        let Self { view, plans, alive, floor, .. } = self;
        alive.resize(alive.len().max(depth + 2), Vec::new());
        let (parents, own) = alive.split_at_mut(depth + 1);
        let is_in_time = |&plan: &usize| {
            floor.reset::<true>(view.stage);
            plans[plan * view.jobs.len()..][..view.jobs.len()].iter().all(|&(job, machine)| {
                let job = usize::from(job);
                floor.place::<true>(view.stage, job, machine.into(), arrivals[job]).end
                    + view.tails[job]
                    <= latest
            })
        };
        own[0].clear();
        own[0].extend(parents[depth].iter().copied().filter(is_in_time));
        (parents[depth].len(), !own[0].is_empty())
    }

    /// Hands a node's plans on as they are.
    pub fn keep(&mut self, depth: usize) {
        self.alive.truncate(depth + 1);
        self.alive.push(self.alive[depth].clone());
    }
}
