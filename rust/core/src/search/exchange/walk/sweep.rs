//! One pass through the list, with some moves at each task.

use super::super::moves::Mover;
use super::super::recipe::Batch;
use super::super::regime::Regime;
use super::super::screen::Glance;
use super::{MOVE_NANOS, STEP_NANOS, THRESHOLDS, Walk};
use crate::random::Random;
use std::cmp::Ordering;

/// Nominal nanoseconds for each leg that a move lists anew, and for making a change and taking it back.
const PART_NANOS: u64 = 25;
const CHANGE_NANOS: u64 = 100;
/// The roulettes and the screen are brought up to date after so many moves.
const MOVES_TO_LEARN: u64 = 4_096;
/// In temperatures, the most that a move earns by a fall and by a rise.
const MOST_CREDIT: (f32, f32) = (6.0, 4.0);
/// In typical operations of delay, the benefit of the doubt at a move's first checkpoint.
const DOUBT: f32 = 0.2;
/// In a steady replan, one move in so many takes an operation back to its old place.
const RETURNS_ONCE_IN: usize = 8;
/// In typical operations, the gain after which a plan that is within its limit is timed in full.
const NOTABLE_GAIN: f32 = 0.2;
/// Counting an operation's moves takes as long as timing so many.
const COUNTING_STEPS: u64 = 2;
/// How strongly a move may prefer a cheap machine to an early end.
const THRIFTS: [f32; 4] = [0.0, 3.0, 8.0, 25.0];

impl Walk<'_> {
    /// Tells `spend` the nominal nanoseconds of each step, and returns `false` as soon as that does.
    pub fn sweep(
        &mut self,
        regime: Regime,
        random: &mut Random,
        mut spend: impl FnMut(u64) -> bool,
    ) -> bool {
        let layout = self.layout;
        let [single, whole] = [0, 1].map(|batch| f64::from(self.recipes[batch].rate()));
        let is_in_one_order = layout.sections.len() == 1 && self.problem.shop.sections.len() > 1;
        let share = if is_in_one_order { 0.0 } else { (single / (single + whole)).clamp(0.1, 0.9) };
        let legs_in_a_job = layout.legs.len() as f64 / layout.routes.len() as f64;
        let (mut credits, mut head) = ([(); 2].map(|()| random.unit()), 0);
        while head < self.list.entries.len() {
            for entry in &self.list.entries[self.list.task_at(head)] {
                credits[Batch::Operations as usize] += regime.density * share;
                if layout.leg(entry.leg).is_first {
                    credits[Batch::Jobs as usize] += regime.density * (1.0 - share) * legs_in_a_job;
                }
            }
            for &batch in Batch::ALL.iter().rev() {
                while credits[batch as usize] >= 1.0 {
                    credits[batch as usize] -= 1.0;
                    self.settle(head);
                    if !spend(self.try_move(batch, &regime, random)) {
                        return false;
                    }
                }
            }
            head = self.list.head_from(head + 1);
        }
        spend(STEP_NANOS * std::mem::take(&mut self.survey.count))
    }

    /// Moves the focus on to the task at a place.
    #[inline(always)]
    fn settle(&mut self, head: usize) {
        let first = std::mem::replace(&mut self.mover.editor.first, head);
        if first < head {
            self.trial.floor.copy_from(&self.settled);
            self.trial.run(&self.guide, &mut self.list, first, head);
            self.settled.copy_from(&self.trial.floor);
        }
    }

    /// Returns its nominal nanoseconds.
    fn try_move(&mut self, batch: Batch, regime: &Regime, random: &mut Random) -> u64 {
        let (recipe, draws) = self.recipes[batch as usize].draw(random);
        let (bits, task) = (random.bits(), self.list.task_at(self.mover.editor.first));
        let [threshold, thrift, luck, member] =
            [0, 16, 32, 48].map(|by| usize::from((bits >> by) as u16));
        let leg = self.list.entries[task.start + ((member * task.len()) >> 16)].leg;
        let mut nanos = MOVE_NANOS;
        let homeward = self.tether.as_ref().filter(|_| random.below(RETURNS_ONCE_IN) == 0);
        let proposed = match homeward {
            Some(tether) => self.mover.propose_return(&self.list, leg, (recipe, tether), random),
            None => self.mover.propose(&self.list, leg, recipe, random),
        };
        let is_homeward = homeward.is_some();
        if proposed.is_some() {
            let glance = self.glance(batch, &mut nanos);
            let class = glance.class();
            if is_homeward || self.screen.admits(class, luck as f32 / 65_536.0) {
                let temperature = regime.heat as f32 * self.layout.unit;
                let (limit, mut earned) =
                    (temperature * self.thresholds[threshold % THRESHOLDS], 0.0);
                self.trial.thrift = THRIFTS[thrift % THRIFTS.len()];
                if let Some(rise) = self.try_change(limit, regime.checks) {
                    let size = (rise / temperature).clamp(-MOST_CREDIT.0, MOST_CREDIT.1).abs();
                    // Far moves are seldom taken, but near ones cannot stand in for them.
                    earned = size * (1.0 + glance.reach as f32).sqrt();
                    self.recipes[batch as usize].credit(draws, earned);
                }
                let timings = [&mut self.trial, &mut self.outlook.current];
                let steps: u64 = timings.map(|own| std::mem::take(&mut own.count)).iter().sum();
                let effort = CHANGE_NANOS + STEP_NANOS * steps;
                self.screen.note(class, effort as f32, earned);
                nanos += effort;
            }
        }
        self.screen.charge(nanos as f32);
        self.recipes[batch as usize].charge(draws, nanos as f32);
        self.moves += 1;
        if self.moves.is_multiple_of(MOVES_TO_LEARN) {
            self.recipes.iter_mut().for_each(|recipes| recipes.update(random));
            self.screen.update();
        }
        nanos
    }

    /// Looks over the editor's change, and adds what that takes to `nanos`.
    #[inline(always)]
    fn glance(&mut self, batch: Batch, nanos: &mut u64) -> Glance {
        let Self {
            mover: Mover { editor, is_among_kin, .. }, outlook, guide, list, layout, ..
        } = self;
        let guesses = editor.moved().map(|(leg, place)| outlook.guess(guide, list, leg, place));
        let (guess, count) = guesses.fold((0.0, 0), |sum, own| (sum.0 + own, sum.1 + 1));
        let (width, mut change_in_loads) = (editor.end - editor.first, Ordering::Equal);
        if width > 0 {
            editor.end = list.head_from(editor.end);
        }
        if layout.has_ovens && count > 0 {
            editor.apply(list);
            change_in_loads = editor.change_in_loads(list);
            editor.take_back(list);
            *nanos += CHANGE_NANOS + 4 * width as u64;
        }
        *nanos += count * PART_NANOS;
        Glance {
            guess: guess / layout.unit,
            reach: width / outlook.spacing,
            is_among_kin: *is_among_kin,
            moves_jobs: batch == Batch::Jobs,
            change_in_loads,
        }
    }

    /// Keeps the editor's change if the guide is expected to rise by no more than `limit`, and then
    /// returns by how much.
    #[inline]
    fn try_change(&mut self, limit: f32, checks: usize) -> Option<f32> {
        let Self { list, guide, outlook, trial, mover: Mover { editor, .. }, tether, .. } = self;
        (editor.end > editor.first).then_some(())?;
        let allowed = limit;
        let limit = limit + tether.as_ref().map_or(0.0, |own| own.most_saved(editor.touched()));
        let (mut number, last) =
            (editor.end.div_ceil(outlook.spacing), outlook.checkpoints.len() - 1);
        let (mut from, mut to) = (editor.first, outlook.reach(guide, list, number));
        let mut verdict = None;
        if editor.apply(list) {
            trial.floor.copy_from(&self.settled);
            for check in 1.. {
                trial.run(guide, list, from, to);
                let rise = outlook.rise(guide, number, &trial.floor);
                if number == last || check >= checks {
                    verdict = (rise <= limit).then_some(rise);
                    break;
                }
                let doubt = DOUBT * self.layout.unit * outlook.checkpoints[number].stiffness;
                if rise > limit + doubt / check as f32 {
                    break;
                }
                number = last.min(number + check);
                (from, to) = (to, outlook.reach(guide, list, number));
            }
        }
        if let (Some(rise), Some(tether)) = (verdict, tether) {
            let count = tether.count_of(list);
            trial.count += COUNTING_STEPS * list.chosen.len() as u64;
            verdict = Some(rise + tether.fine(count) - tether.fine(tether.count))
                .filter(|&all| all <= allowed);
            verdict.into_iter().for_each(|_| tether.adopt(count));
        }
        if verdict.is_none() {
            trial.undo.drain(..).rev().for_each(|(op, choice)| list.chosen[op as usize] = choice);
            editor.take_back(list);
            return None;
        }
        trial.undo.clear();
        list.index(editor.first..editor.end);
        outlook.restart(&self.settled, editor.first);
        // Under a limit, the walk is within it only now and then.
        let is_within = self.tether.as_ref().is_some_and(|own| own.excess(own.count) == 0);
        let is_shortest = number == last && trial.floor.totals.latest < self.least_latest;
        if is_shortest || (is_within && verdict < Some(-self.layout.unit * NOTABLE_GAIN)) {
            self.review();
        }
        verdict
    }
}
