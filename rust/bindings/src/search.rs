//! The default solver.

use crate::evaluate::level;
use crate::host::{Allowance, Host, Listeners, Report};
use crate::refused;
use crate::shop::{Objective, Rows, Shop, plan_of};
use flowspan_core::Plan;
use flowspan_core::solver::{Settings, solve};
use pyo3::prelude::*;

/// `settings` holds the seed, the threads, and the names of parts to switch off.
#[pyfunction]
pub fn search<'py>(
    py: Python<'py>,
    shop: &Shop,
    objective: &Objective,
    initial: Option<Rows<'py>>,
    settings: (u64, Option<usize>, Vec<String>),
    allowance: Allowance,
    listeners: Listeners,
) -> PyResult<Report> {
    let (limits, objective) = (allowance.limits(), objective.on(shop)?);
    let initial = initial.map(|rows| plan_of(shop, &rows)).transpose()?;
    if let Some(stuck) = initial.as_ref().and_then(|plan| plan.timed(&shop.inner).stuck) {
        return Err(refused(stuck));
    }
    let (seed, threads, without) = settings;
    let without = without.iter().map(|name| name.parse().map_err(refused));
    let settings =
        Settings { seed, threads, level: level(py)?, without: without.collect::<PyResult<_>>()? };
    let mut host = Host::new(shop, listeners);
    host.timetable = Plan::timetable_with_late_setups;
    let outcome =
        py.detach(|| solve(&shop.inner, &objective, initial, &settings, &limits, &mut host));
    host.report(py, outcome)
}
