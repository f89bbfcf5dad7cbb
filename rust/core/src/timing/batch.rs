//! What may join an oven's latest load.

use crate::Operation;
use crate::model::{Need, Shop};

/// A machine's latest load, as far as that decides.
#[derive(Clone, Default)]
pub(crate) struct Batch {
    /// Its last job, if the machine is an oven.
    last: Option<Operation>,
    room: i64,
    needs: Vec<Need>,
}

impl Batch {
    pub fn close(&mut self) {
        self.last = None;
    }

    /// A load is of one stage and one family, and fits both the oven and the resources.
    #[inline]
    pub fn admits(&self, shop: &Shop, joiner: Operation) -> bool {
        let stage = &shop.stages[joiner.stage()];
        let (Some(last), Some(ovens)) = (self.last, &stage.ovens) else { return false };
        let is_supplied = || {
            let mut total = self.needs.clone();
            stage.needs.add_to(&mut total, joiner.job(), joiner.machine());
            shop.can_supply(&total)
        };
        (last.stage(), last.machine()) == (joiner.stage(), joiner.machine())
            && ovens.admits(joiner.job(), last.job(), self.room)
            && (stage.needs.is_empty() || is_supplied())
    }

    /// Takes the machine's next operation, which joins the load or begins a new one.
    #[inline]
    pub fn add(&mut self, shop: &Shop, next: Operation) {
        let stage = &shop.stages[next.stage()];
        let Some(ovens) = &stage.ovens else { return self.close() };
        if next.joins {
            self.room -= ovens.size[next.job()];
        } else {
            self.room = ovens.room_beside(next.job(), next.machine());
            self.needs.clear();
        }
        stage.needs.add_to(&mut self.needs, next.job(), next.machine());
        self.last = Some(next);
    }
}
