//! Runs workers side by side, and pools what they find.

use super::Settings;
use crate::budget::{Board, Finding, Span, Worker, locked};
use crate::control::{Observer, Progress};
use crate::threads;
use crate::{Cost, INFEASIBLE, Objective, Plan, Shop};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// In larger shops, the time that it takes would show in a short limit.
const MOST_OPERATIONS_TO_TIDY: usize = 2_000;

pub(super) struct Team<'a> {
    pub board: Board<'a>,
    pub threads: usize,
}

impl<'a> Team<'a> {
    pub fn new(board: Board<'a>, settings: &Settings) -> Self {
        Self { board, threads: settings.threads.unwrap_or_else(threads::available).max(1) }
    }

    /// Gives each of `threads` workers a span of `length`, then pools what they found.
    /// Returns what each task gave, in the workers' order.
    pub fn round<T: Send>(
        &mut self,
        (threads, length): (usize, u64),
        observer: &mut dyn Observer,
        task: impl Fn(&mut Worker, Span) -> T + Sync,
    ) -> Vec<T> {
        let board = &self.board;
        let begin = board.clock(board.work);
        let span = Span { begin, end: begin.saturating_add(length.min(board.remaining())) };
        let findings = Mutex::new(Vec::new());
        let work = |index: usize, observer: &mut dyn Observer| {
            let mut worker = Worker::new(board, observer, index, span);
            let result = task(&mut worker, span);
            let finding = worker.finish();
            locked(&findings).push((index, finding, result));
        };
        threads::run(
            threads,
            |busy_helpers| {
                work(0, observer);
                for wait in (0..).take_while(|_| busy_helpers.load(Relaxed) > 0) {
                    board.report(observer);
                    match wait {
                        ..200 => std::thread::yield_now(),
                        _ => std::thread::sleep(Duration::from_micros(100)),
                    }
                }
            },
            |index| work(index, &mut ()),
        );
        let mut findings = findings.into_inner().unwrap_or_else(PoisonError::into_inner);
        findings.sort_by_key(|entry| entry.0);
        let (mut findings, results): (Vec<_>, _) =
            findings.into_iter().map(|entry| (entry.1, entry.2)).unzip();
        findings.sort_by_key(|finding| finding.rank);
        let board = &mut self.board;
        findings.iter().for_each(|finding| board.terms.merge(&finding.terms));
        let bound = findings.iter().map(|finding| finding.bound).fold(0, Cost::max);
        let most_work = findings.iter().map(|finding| finding.work).fold(board.work + 1, u64::max);
        board.work = most_work.min(board.goal_met_at.load(Relaxed));
        board.rounds += 1;
        let was_refuted = board.is_refuted;
        board.raise_bound(bound, observer);
        if board.is_refuted && !was_refuted {
            // A worker may have stopped the others for a goal that was false.
            findings.sort_by_key(|finding| finding.cost);
            *board.goal_met_at.get_mut() = u64::MAX;
        }
        if let Some(Finding { cost, plan: Some(plan), .. }) = findings.into_iter().next() {
            (board.cost, board.plan) = (cost, plan);
        }
        results
    }

    /// The best plan, the last standing and the history. A search has no reason to serve crews in
    /// turn where that gains nothing, but a planner would wonder why a machine waits.
    pub fn finish(
        mut self,
        (shop, objective): (&Shop, &Objective),
        observer: &mut dyn Observer,
    ) -> (Plan, Progress, Vec<Progress>) {
        let board = &mut self.board;
        if shop.has_crews()
            && !shop.is_woven
            && shop.operations() <= MOST_OPERATIONS_TO_TIDY
            && board.cost < INFEASIBLE
        {
            let rank = |plan: &Plan| {
                let mut starts = 0;
                let timed = plan.walk(shop, |_, slot| starts += Cost::from(slot.start));
                (timed.cost(shop, objective), starts)
            };
            let mut in_turn = board.plan.clone();
            in_turn.fit_to(shop);
            if in_turn.timed_briefly(shop).stuck.is_none()
                && let tidied = rank(&in_turn)
                && tidied < rank(&board.plan)
            {
                (board.cost, board.plan) = (tidied.0, in_turn);
            }
        }
        self.board.finish(observer)
    }
}
