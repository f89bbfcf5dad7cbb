//! Replanning. Tables are flat `[job][stage]` arrays of ticks.

use crate::evaluate::level;
use crate::host::{Allowance, Host, Listeners, Report};
use crate::refused;
use crate::shop::{
    Columns, Objective, Rows, Shop, Vector, cells, columns, partial_plan_of, plan_of,
};
use flowspan_core::solver::{self, Replanned, Settings, Situation, Steadiness};
use flowspan_core::{Cost, Time, Timetable};
use pyo3::prelude::*;

/// A job, a stage and a moment.
type Event = (usize, usize, Time);
/// The departures, the moves, how many frozen operations gave way, and the breaches and cost of
/// not moving.
type Changes = (Vec<Event>, (Vec<(usize, usize)>, usize), Option<(usize, Cost)>);

/// The times at which a plan for `known` ran and would run on in `shop`.
#[pyfunction]
pub fn as_it_went<'py>(
    py: Python<'py>,
    known: &Shop,
    shop: &Shop,
    rows: Rows<'py>,
    planned: (Vector<i64>, Vector<i64>),
    real_ends: Vec<Event>,
) -> PyResult<Columns<'py>> {
    let (plan, planned) =
        (plan_of(shop, &rows)?, (cells(shop, &planned.0)?, cells(shop, &planned.1)?));
    let shops = (&known.inner, &shop.inner);
    let table = py.detach(|| flowspan_core::replan::as_it_went(shops, &plan, planned, &real_ends));
    Ok(columns(py, table.map_err(refused)?))
}

/// `past` holds the old plan's rows, its times and the present moment. `settings` holds the seed,
/// the threads, the most moves, and a table of the frozen operations or an empty one.
#[pyfunction]
pub fn replan<'py>(
    py: Python<'py>,
    shop: &Shop,
    objective: &Objective,
    past: (Rows<'py>, [Vector<'py, i64>; 5], Time),
    settings: (u64, Option<usize>, Option<usize>, Vec<bool>),
    allowance: Allowance,
    listeners: Listeners,
) -> PyResult<(Report, Changes)> {
    let (limits, objective, (rows, went, now)) = (allowance.limits(), objective.on(shop)?, past);
    let plan = partial_plan_of(shop, &rows)?;
    let column = |at: usize| cells(shop, &went[at]).map(<[i64]>::to_vec);
    let went = Timetable {
        machine: column(0)?,
        setup_start: column(1)?,
        start: column(2)?,
        end: column(3)?,
        rank: column(4)?,
    };
    let steadiness = Steadiness { most_moves: settings.2, frozen: settings.3 };
    let situation = Situation { shop: &shop.inner, plan, went, now, steadiness };
    let settings =
        Settings { seed: settings.0, threads: settings.1, level: level(py)?, without: Vec::new() };
    let mut host = Host::new(shop, listeners);
    // The plans that the host hears of are the remainder's, so it gets only their standing.
    host.timetable = |_, _| Ok(Timetable::default());
    let outcome =
        py.detach(|| solver::replan(situation, &objective, &settings, &limits, &mut host));
    let Replanned { table, last, history, departures, moves, thawed, unmoved } =
        host.or_raise(outcome)?;
    Ok((host.hand_over(py, table, last, history)?, (departures, (moves, thawed), unmoved)))
}
