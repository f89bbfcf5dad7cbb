//! One machine that works in several stages.

use super::index;
use crate::error::{InputError, require};
use crate::model::{NONE, Shop};

/// Numbers the machines through the shop. Each row has a group, a stage and a machine.
pub(super) fn apply(shop: &mut Shop, rows: &[[f64; 3]]) -> Result<(), InputError> {
    let mut count = 0;
    for stage in &mut shop.stages {
        stage.ids = (count..count + stage.machines).collect();
        count += stage.machines;
    }
    for group in rows.chunk_by(|row, next| row[0] == next[0]).filter(|group| group.len() > 1) {
        let (mut id, mut members) = (NONE, Vec::new());
        for &[_, stage, machine] in group {
            let at = index(stage, shop.stages.len())?;
            let stage = &mut shop.stages[at];
            let own = &mut stage.ids[index(machine, stage.machines)?];
            id = if id == NONE { *own } else { id };
            (*own, stage.is_shared) = (id, true);
            members.push(at);
        }
        let sides = members.iter().filter_map(|&at| shop.stages[at].setups.as_ref());
        let side = sides.map(|setups| setups.families).min().unwrap_or(NONE);
        for at in members {
            let stage = &shop.stages[at];
            require!(
                stage.visitors().all(|job| stage.family_of(job) < side),
                "same_machine: stage {at} has a family that the setup table of a stage with the \
                 same machine lacks; number the families of those stages alike"
            );
        }
    }
    Ok(())
}
