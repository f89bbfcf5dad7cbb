//! Replanning. Tables are flat `[job][stage]` arrays of ticks.

use crate::evaluate::level;
use crate::host::{Allowance, Host, Listeners, Report};
use crate::shop::{Objective, Rows, Shop, Vector, cells};
use crate::{InputError, refused};
use flowspan_core::replan::{Past, SUMMARY_COLUMNS, Simulation, Trace};
use flowspan_core::solver::{self, Replanned, Settings, Steadiness};
use flowspan_core::{Cost, Operation, Plan, Time, Timetable};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

/// The moves, how many frozen operations gave way, and the breaches and cost of not moving.
type Changes = (Vec<(usize, usize)>, usize, Option<(usize, Cost)>);

/// The attributes of `Past`, as Python holds them.
#[derive(FromPyObject)]
pub struct Situation<'py> {
    now: Time,
    begun: Rows<'py>,
    waiting: Rows<'py>,
    went: [Vector<'py, i64>; 5],
    departures: Vec<(usize, usize, Time)>,
    awaited: Vec<(usize, Time)>,
    traces: Vec<(usize, usize, Time, usize)>,
}

fn operations(rows: &Rows) -> PyResult<Vec<Operation>> {
    let operation = |&[job, stage, machine, joins]: &[i64; 4]| {
        let mut own = Operation::new(job as usize, stage as usize, machine as usize);
        own.joins = joins != 0;
        own
    };
    Ok(rows.as_slice()?.as_chunks().0.iter().map(operation).collect())
}

impl Situation<'_> {
    fn read(self, shop: &Shop) -> PyResult<Past> {
        let Self { now, departures, awaited, .. } = self;
        let column = |at: usize| cells(shop, &self.went[at]).map(<[i64]>::to_vec);
        let went = Timetable {
            machine: column(0)?,
            setup_start: column(1)?,
            start: column(2)?,
            end: column(3)?,
            rank: column(4)?,
        };
        let trace = |(stage, machine, end, family)| Trace { stage, machine, end, family };
        let mut past = Past {
            now,
            begun: operations(&self.begun)?,
            waiting: Plan { operations: operations(&self.waiting)? },
            went,
            departures,
            awaited,
            traces: self.traces.into_iter().map(trace).collect(),
        };
        past.fit_to(&shop.inner).map_err(refused)?;
        Ok(past)
    }
}

/// `situation` also holds the attributes of `Steadiness`, and `settings` the seed and the threads.
#[pyfunction]
pub fn replan<'py>(
    py: Python<'py>,
    shop: &Shop,
    objective: &Objective,
    situation: (Situation<'py>, Option<usize>, Vec<bool>, bool),
    settings: (u64, Option<usize>),
    allowance: Allowance,
    listeners: Listeners,
) -> PyResult<(Report, Changes)> {
    let (limits, objective) = (allowance.limits(), objective.on(shop)?);
    let (past, most_moves, frozen, has_news) = situation;
    let (past, steadiness) = (past.read(shop)?, Steadiness { most_moves, frozen, has_news });
    let settings =
        Settings { seed: settings.0, threads: settings.1, level: level(py)?, without: Vec::new() };
    let mut host = Host::new(shop, listeners);
    // The plans that the host hears of are the remainder's, so it gets only their standing.
    host.timetable = |_, _| Ok(Timetable::default());
    let outcome = py.detach(|| {
        solver::replan(&shop.inner, (&past, &steadiness), &objective, &settings, &limits, &mut host)
    });
    let Replanned { table, last, history, moves, thawed, unmoved } = host.or_raise(outcome)?;
    Ok((host.hand_over(py, table, last, history)?, (moves, thawed, unmoved)))
}

/// For each scenario, the jobs' ends and a summary, laid end to end. `None` if a factor is bad.
#[pyfunction]
pub fn simulate<'py>(
    py: Python<'py>,
    shop: &Shop,
    situation: Situation<'py>,
    waits: Vector<i64>,
    factors: Vector<f64>,
    threads: Option<usize>,
) -> PyResult<Option<Bound<'py, PyArray1<f64>>>> {
    let (listed, past) = (operations(&situation.waiting)?, situation.read(shop)?);
    if past.waiting.operations != listed {
        return Err(InputError::new_err(
            "the schedule has work on a machine that it may not use, or a load that its oven \
             cannot take; mend what `check` lists",
        ));
    }
    let (waits, factors) = (cells(shop, &waits)?, factors.as_slice()?);
    let scenarios = factors.len() / shop.inner.operations();
    let out = PyArray1::zeros(py, scenarios * (shop.inner.jobs + SUMMARY_COLUMNS), false);
    let (mut borrowed, mut host) = (out.readwrite(), Host::new(shop, (None, None)));
    let rows = borrowed.as_slice_mut()?;
    let is_done = py.detach(|| {
        let simulation = Simulation::new(&shop.inner, &past, waits);
        simulation.map(|own| own.run(factors, threads, &mut host, rows))
    });
    host.raise()?;
    drop(borrowed);
    Ok(is_done.map_err(refused)?.then_some(out))
}
