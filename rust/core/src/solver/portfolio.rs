//! Shares each worker's time among the neighbourhoods, by what they have earned.

use crate::budget::{Span, Worker};
use crate::exact::is_tiny;
use crate::search::{NEIGHBOURHOODS, Problem, Relaxed, Run, construct};
use crate::{Cost, INFEASIBLE, Part, Plan, as_float};

const COUNT: usize = NEIGHBOURHOODS.len();
/// What is left of earnings after a round. Gains shrink about this fast as a search goes on.
const MEMORY: f64 = 0.3;
/// A neighbourhood that has earned nothing keeps this much of its claim.
const BENEFIT_OF_DOUBT: f64 = 0.06;
/// With less of the time than this, a neighbourhood's plan is handed on only if it is the best.
const LEADING_SHARE: f64 = 0.2;
/// A plan this near the best, relatively, shares the credit for what is made of it.
const CLOSE: f64 = 0.02;

/// By neighbourhood, the fall in the best cost.
pub(super) type Earnings = [f64; COUNT];

pub(super) struct Portfolio<'a> {
    problem: &'a Problem<'a>,
    relaxed: Option<Relaxed<'a>>,
    earned: Earnings,
    pub round: usize,
    /// Whether rounds have about stopped growing, so that more of the same would add little.
    pub is_long: bool,
    /// Whether the last round was about as long as this one.
    pub is_repeat: bool,
}

impl<'a> Portfolio<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            problem,
            relaxed: Relaxed::new(problem),
            earned: [0.0; COUNT],
            round: 0,
            is_long: false,
            is_repeat: false,
        }
    }

    /// Credits a round's earnings. The first round's tell nothing, since anything beats a first plan.
    /// Nor do those of a tiny shop, whose few gains go to whoever runs first.
    pub fn credit(&mut self, workers: &[Earnings]) {
        let is_telling =
            self.round > 0 && !is_tiny(self.problem.shop) && self.problem.uses(Part::Earnings);
        if is_telling && workers.iter().flatten().any(|&gain| gain > 0.0) {
            for (at, earned) in self.earned.iter_mut().enumerate() {
                *earned = MEMORY * *earned + workers.iter().map(|gains| gains[at]).sum::<f64>();
            }
        }
    }

    /// Runs the neighbourhoods one after another from `plan`.
    pub fn run(&self, worker: &mut Worker, span: Span, mut plan: Plan) -> Earnings {
        let mut gains = [0.0; COUNT];
        if !worker.spend(0, span) {
            return gains;
        }
        let number = self.round + worker.index;
        let reheat = match self.is_long && number % 2 == 1 {
            true => libm::exp2(3.0 * worker.random.unit()),
            false => 1.0,
        };
        // Until there is a valid plan, only dispatching can make one, or with ties, the general search.
        let is_stuck = worker.cost == INFEASIBLE;
        if is_stuck && self.problem.shop.has_ties {
            plan = construct::any_plan(self.problem, worker);
        }
        let can_begin = |part| !is_stuck || part == Part::Orders || self.problem.shop.has_ties;
        let relaxed =
            self.relaxed.as_ref().filter(|_| !is_stuck).map(|relaxed| relaxed.around(&plan));
        let problems = NEIGHBOURHOODS
            .map(|n| if n.is_relaxed() { relaxed.as_ref() } else { Some(self.problem) });
        let total_earned: f64 = self.earned.iter().sum();
        let claims: [f64; COUNT] = std::array::from_fn(|at| {
            let part = NEIGHBOURHOODS[at].part();
            let problem = problems[at].filter(|problem| problem.uses(part) && can_begin(part));
            let record = if total_earned > 0.0 { self.earned[at] / total_earned } else { 0.0 };
            problem.map_or(0.0, |problem| {
                NEIGHBOURHOODS[at].prior_weight(problem) * (BENEFIT_OF_DOUBT + record)
            })
        });
        if claims == [0.0; COUNT] {
            // Under an iteration budget, time passes only as work is done.
            worker.charge(span.length());
        }
        let mut leader: Option<(usize, Cost)> = None;
        for (at, problem) in problems.into_iter().enumerate() {
            let Some(problem) = problem.filter(|_| claims[at] > 0.0 && worker.spend(0, span))
            else {
                continue;
            };
            let span = worker.part(span, claims[at] / claims[at..].iter().sum::<f64>());
            let before = worker.cost;
            let run = Run { span, reheat, is_repeat: self.is_repeat, number };
            let found = NEIGHBOURHOODS[at].improve(problem, worker, run, &plan);
            if before < INFEASIBLE / 2 {
                gains[at] = as_float(before - worker.cost);
            }
            // A leader that came close has a part in what is made of its plan.
            if let Some((leader, cost)) = leader
                && as_float(cost) <= (1.0 + CLOSE) * as_float(worker.cost)
            {
                gains[at] /= 2.0;
                gains[leader] += gains[at];
            }
            let leads = claims[at] >= LEADING_SHARE * claims.iter().sum::<f64>();
            if let Some(mut found) = found.filter(|_| leads) {
                if NEIGHBOURHOODS[at].is_relaxed() {
                    found.fit_to(self.problem.shop);
                }
                let cost = found
                    .timed_briefly(self.problem.shop)
                    .cost(self.problem.shop, self.problem.objective);
                if cost < INFEASIBLE {
                    (plan, leader) = (found, Some((at, cost)));
                    continue;
                }
            }
            if worker.cost < before {
                plan.clone_from(worker.best());
            }
        }
        gains
    }
}
