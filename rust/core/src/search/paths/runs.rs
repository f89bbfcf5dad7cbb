//! Moves whole runs of one family between machines, which single moves could only do by paying
//! for a changeover on the way.

use super::line::{Node, Weigher, first_free_place};
use super::moves::{Mover, Place};
use crate::model::BARRED;
use crate::random::Random;
use std::ops::Range;

impl<const RULES: bool> Mover<'_, RULES> {
    /// The run around a place, cut down to one side of it half of the time.
    fn run_at(&self, (machine, at): Place, family: &[usize], random: &mut Random) -> Range<usize> {
        let (line, first) = (&self.lines[machine], first_free_place::<RULES>(self.stage, machine));
        let is_kin = |node: &&Node| family[node.job] == family[line[at].job];
        let before = line[first..at].iter().rev().take_while(is_kin).count();
        let after = line[at..line.len() - 1].iter().take_while(is_kin).count();
        match random.below(4) {
            0 => at..at + after,
            1 => at - before..at + 1,
            _ => at - before..at + after,
        }
    }

    /// The run at `source` goes to the other machine, in exchange for the run there or beside it.
    pub(super) fn swap_runs(
        &mut self,
        source: Place,
        (to, near): Place,
        allowed: f64,
        random: &mut Random,
    ) {
        let Some(setups) = &self.stage.setups else { return };
        let going = self.run_at(source, &setups.family, random);
        let coming = match near + 1 < self.lines[to].len() {
            true => self.run_at((to, near), &setups.family, random),
            false => near..near,
        };
        let coming = if random.bits() & 1 == 0 { coming } else { coming.start..coming.start };
        self.work += 40 + 8 * (going.len() + coming.len()) as u64;
        let sides = [(self.on(source.0), going), (self.on(to), coming)];
        let total = |(on, out): &(Weigher<RULES>, Range<usize>),
                     (other, run): &(Weigher<RULES>, Range<usize>)| {
            let (line, mut run) =
                (&self.lines[on.machine], self.lines[other.machine][run.clone()].iter());
            let end = run.try_fold(line[out.start - 1].cursor(), |at, node| {
                (self.stage.time(node.job, on.machine) != BARRED)
                    .then(|| on.step(at, &on.adopt(node)))
            });
            end.map_or(f64::INFINITY, |end| on.join(end, &line[out.end]))
        };
        let new = total(&sides[0], &sides[1]) + total(&sides[1], &sides[0]);
        if self.accepts([source.0, to], new, allowed) {
            let runs = sides.clone().map(|(on, run)| self.lines[on.machine][run].to_vec());
            for ((on, out), run) in sides.into_iter().zip(runs.iter().rev()) {
                let line = &mut self.lines[on.machine];
                line.splice(out.clone(), run.iter().map(|node| on.adopt(node)));
                on.mend(line, out.start, out.start + run.len() - 1);
            }
        }
    }
}
