//! The people who make a stage's setups: a resource that each setup holds one of.

use super::{Rule, Site};
use crate::InputError;
use crate::model::{Resource, Stage};

pub(super) const RULE: Rule =
    Rule { fits: |spec, _| spec.crews != Some(0), admit: |_, _, _| Ok(()), apply };

fn apply(stage: &mut Stage, site: &mut Site) -> Result<(), InputError> {
    let can_bind = |&crews: &usize| crews < stage.machines && stage.setups.is_some();
    stage.crews = site.spec().crews.filter(can_bind).map(|crews| Resource::new(crews as i64));
    Ok(())
}
