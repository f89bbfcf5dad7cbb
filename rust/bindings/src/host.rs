//! Lets Python watch a run: signals, callbacks, limits and outcomes.

use crate::refused;
use crate::shop::{Objective, Shop, columns};
use crate::stopwatch::{Stopwatch, duration};
use flowspan_core::control::{Limits, Observer, Outcome, Progress};
use flowspan_core::timing::Stuck;
use flowspan_core::{self as engine, Cost, Plan, Timetable, bounds};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use std::time::{Duration, Instant};

/// Taking the GIL can cost a busy host milliseconds, so signals are looked for only this often.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(40);

/// Seconds, cost, bound and iterations.
pub type Standing = (f64, Cost, Cost, u64);

/// What a run hands back.
#[pyclass(frozen, get_all, module = "flowspan._core")]
pub struct Report {
    /// The best schedule.
    columns: Py<PyAny>,
    last: Standing,
    history: Vec<Standing>,
    /// The exception that ended the run.
    error: Option<Py<PyAny>>,
    /// A bound that proved false, and the cost that showed it.
    refutation: Option<(Cost, Cost)>,
}

pub fn standing(progress: Progress) -> Standing {
    (progress.seconds, progress.cost, progress.bound, progress.iterations)
}

/// The call's stopwatch, the seconds and iterations allowed, and the target cost.
#[derive(FromPyObject)]
pub struct Allowance(Py<Stopwatch>, Option<f64>, Option<u64>, Option<Cost>);

impl Allowance {
    pub fn limits(&self) -> Limits<'_> {
        let time = self.1.and_then(duration);
        Limits { stopwatch: self.0.get(), time, iterations: self.2, target: self.3 }
    }
}

/// An observer that keeps the first Python exception and stops the run for it.
pub struct Host<'a> {
    shop: &'a engine::Shop,
    /// Gives a plan its times.
    pub timetable: fn(&Plan, &engine::Shop) -> Result<Timetable, Stuck>,
    /// Called with a standing and its schedule; a true value stops the run.
    on_improvement: Option<Py<PyAny>>,
    /// Called every `SIGNAL_INTERVAL`.
    on_pulse: Option<Py<PyAny>>,
    last_pulse: Option<Instant>,
    error: Option<PyErr>,
    refutation: Option<(Cost, Cost)>,
}

pub type Listeners = (Option<Py<PyAny>>, Option<Py<PyAny>>);

impl<'a> Host<'a> {
    pub fn new(shop: &'a Shop, (on_improvement, on_pulse): Listeners) -> Self {
        Self {
            shop: &shop.inner,
            timetable: Plan::timetable,
            on_improvement,
            on_pulse,
            last_pulse: None,
            error: None,
            refutation: None,
        }
    }

    pub fn raise(self) -> PyResult<()> {
        self.error.map_or(Ok(()), Err)
    }

    pub fn report(
        mut self,
        py: Python<'_>,
        outcome: Result<Outcome, impl Into<engine::InputError>>,
    ) -> PyResult<Report> {
        let Outcome { plan, last, history } = self.or_raise(outcome)?;
        let table = py.detach(|| (self.timetable)(&plan, self.shop)).map_err(refused)?;
        self.hand_over(py, table, last, history)
    }

    /// If the run has no result, an exception that ended it is the reason.
    pub fn or_raise<T>(
        &mut self,
        outcome: Result<T, impl Into<engine::InputError>>,
    ) -> PyResult<T> {
        outcome.map_err(|fault| self.error.take().unwrap_or_else(|| refused(fault)))
    }

    pub fn hand_over(
        self,
        py: Python<'_>,
        table: Timetable,
        last: Progress,
        history: Vec<Progress>,
    ) -> PyResult<Report> {
        // A signal that came too late for the last pulse must not cost the caller the result.
        let error = self.error.or_else(|| py.check_signals().err());
        let error = error.map(|error| error.into_value(py).into_any());
        Ok(Report {
            columns: columns(py, table).into_py_any(py)?,
            last: standing(last),
            history: history.into_iter().map(standing).collect(),
            error,
            refutation: self.refutation,
        })
    }

    /// Whether the run goes on after `call`, which says whether to stop.
    fn ask(&mut self, call: impl FnOnce(&Self, Python) -> PyResult<bool>) -> bool {
        if self.error.is_some() {
            return false;
        }
        // The interpreter may be shutting down under a daemon thread.
        match Python::try_attach(|py| call(self, py)).unwrap_or(Ok(true)) {
            Ok(stops) => !stops,
            Err(error) => {
                self.error = Some(error);
                false
            }
        }
    }
}

impl Observer for Host<'_> {
    fn go_on(&mut self) -> bool {
        let now = Instant::now();
        if now - *self.last_pulse.get_or_insert(now) < SIGNAL_INTERVAL {
            return self.error.is_none();
        }
        self.last_pulse = Some(now);
        self.ask(|host, py| {
            py.check_signals()?;
            host.on_pulse.as_ref().map_or(Ok(false), |pulse| pulse.bind(py).call0()?.is_truthy())
        })
    }

    fn refuted(&mut self, bound: Cost, cost: Cost) {
        self.refutation.get_or_insert((bound, cost));
    }

    fn wants_plans(&self) -> bool {
        self.on_improvement.is_some()
    }

    fn improved(&mut self, progress: Progress, plan: &Plan) -> bool {
        let Ok(table) = (self.timetable)(plan, self.shop) else { return true };
        self.ask(|host, py| match &host.on_improvement {
            Some(hear) => {
                hear.bind(py).call1((columns(py, table), standing(progress)))?.is_truthy()
            }
            None => Ok(false),
        })
    }
}

/// A lower bound, as strong as the time allows.
#[pyfunction]
pub fn lower_bound(
    py: Python,
    shop: &Shop,
    objective: &Objective,
    allowance: Allowance,
) -> PyResult<Cost> {
    let (objective, limits) = (objective.on(shop)?, allowance.limits());
    let mut host = Host::new(shop, (None, None));
    let mut go_on = || !limits.is_late() && host.go_on();
    let bound = py.detach(|| bounds::lower_bound(&shop.inner, &objective, &mut go_on));
    host.raise().map(|()| bound)
}
