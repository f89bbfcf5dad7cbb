//! One worker's turn: which annealers suit the problem, and for how long.

use crate::budget::{Span, Worker};
use crate::exact::Packing;
use crate::search::cooling::Cooling;
use crate::search::{Problem, chain, lists, orders, paths};
use crate::{INFEASIBLE, Part, Plan};

const LISTS_HEAT: Cooling = Cooling::new(0.12, 0.025);
/// After the chain, the lists only let later stages depart from its one order.
const POLISHING_HEAT: Cooling = Cooling::new(0.03, 0.005);

#[derive(Clone, Copy)]
pub(super) struct Round {
    pub number: usize,
    /// Whether rounds have about stopped growing, so that more of the same would add little.
    pub is_repeat: bool,
}

impl Round {
    pub fn anneal(self, problem: &Problem, worker: &mut Worker, span: Span, mut plan: Plan) {
        if !worker.spend(0, span) {
            return;
        }
        let turn = self.number + worker.index;
        let boldness = match self.is_repeat && turn % 2 == 1 {
            true => libm::exp2(3.0 * worker.random.unit()),
            false => 1.0,
        };
        let has_paths = problem.uses(Part::Paths) && paths::suits(problem);
        let has_chain = problem.uses(Part::Chain) && chain::suits(problem);
        let for_orders = match problem.shop.jobs {
            _ if worker.cost == INFEASIBLE => 1.0,
            _ if problem.shop.is_tied() => 0.3,
            _ if problem.is_identical() && problem.shop.stages.len() > 1 && !has_chain => 0.55,
            _ if has_paths => 0.0,
            _ if has_chain => 0.08,
            // With many jobs, moves of single operations are too slow to find the broad order.
            61.. => 0.25,
            _ => 0.0,
        };
        if problem.uses(Part::Orders) && for_orders > 0.0 {
            let part = worker.part(span, for_orders);
            plan = orders::anneal(problem, worker, part, plan, (turn, boldness));
        }
        if plan.cost(problem.shop, problem.objective) == INFEASIBLE {
            plan = worker.best().clone();
        }
        if worker.cost == INFEASIBLE {
            return;
        }
        if has_paths {
            return paths::anneal(problem, worker, worker.part(span, 1.0), &plan, boldness);
        }
        if has_chain && worker.spend(0, span) {
            plan = chain::anneal(problem, worker, worker.part(span, 0.8), &plan, boldness);
        }
        if problem.uses(Part::Lists) && worker.spend(0, span) {
            let heat = if has_chain { POLISHING_HEAT } else { LISTS_HEAT };
            lists::anneal(problem, worker, worker.part(span, 1.0), plan, heat.bolder(boldness));
        }
    }

    /// Anneals the schedules that keep a packing of the tightest stage.
    pub fn follow(self, problem: &Problem, worker: &mut Worker, span: Span, packing: &Packing) {
        let mut plan = worker.best().clone();
        if !problem.uses(Part::Follow) || problem.shop.has_rules() {
            return self.anneal(problem, worker, span, plan);
        }
        let mut shop = problem.shop.clone();
        shop.stages[packing.stage].confine(&packing.machines);
        plan.stages[packing.stage].machine.clone_from(&packing.machines);
        worker.offer(plan.cost(&shop, problem.objective), || plan.clone());
        let confined = Problem::new(&shop, problem.objective, problem.analysis, problem.without);
        self.anneal(&confined, worker, span, plan);
    }
}
