//! Lets Python watch a run: signals, callbacks, limits and outcomes.

use crate::refused;
use crate::shop::{Columns, Objective, Shop, columns};
use flowspan_core::control::{Limits, Observer, Outcome, Progress};
use flowspan_core::timing::Stuck;
use flowspan_core::{self as engine, Cost, Plan, Timetable, bounds};
use pyo3::prelude::*;
use std::time::{Duration, Instant};

/// Taking the GIL can cost a busy host milliseconds, so signals are looked for only this often.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(40);

/// Seconds, cost, bound and iterations.
pub type Standing = (f64, Cost, Cost, u64);
/// The best schedule, the last standing, the history, and any exception that ended the run.
pub type Report<'py> = (Columns<'py>, Standing, Vec<Standing>, Option<Py<PyAny>>);

pub fn standing(progress: Progress) -> Standing {
    (progress.seconds, progress.cost, progress.bound, progress.iterations)
}

/// Seconds spent already, seconds allowed in all, iterations allowed, and the target cost.
#[derive(FromPyObject)]
pub struct Allowance(f64, Option<f64>, Option<u64>, Option<Cost>);

impl Allowance {
    pub fn limits(&self) -> Limits {
        let duration = |seconds: f64| Duration::try_from_secs_f64(seconds).ok();
        let now = Instant::now();
        let started = duration(self.0).and_then(|spent| now.checked_sub(spent)).unwrap_or(now);
        Limits { started, time: self.1.and_then(duration), iterations: self.2, target: self.3 }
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
        }
    }

    pub fn raise(self) -> PyResult<()> {
        self.error.map_or(Ok(()), Err)
    }

    pub fn report(
        mut self,
        py: Python<'_>,
        outcome: Result<Outcome, impl Into<engine::InputError>>,
    ) -> PyResult<Report<'_>> {
        let Outcome { plan, last, history } = self.or_raise(outcome)?;
        let table = py.detach(|| (self.timetable)(&plan, self.shop)).map_err(refused)?;
        Ok(self.hand_over(py, table, last, history))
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
    ) -> Report<'_> {
        // A signal that came too late for the last pulse must not cost the caller the result.
        let error = self.error.or_else(|| py.check_signals().err());
        let error = error.map(|error| error.into_value(py).into_any());
        (columns(py, table), standing(last), history.into_iter().map(standing).collect(), error)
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

/// A lower bound, as strong as `seconds` allow.
#[pyfunction]
pub fn lower_bound(
    py: Python,
    shop: &Shop,
    objective: &Objective,
    seconds: Option<f64>,
) -> PyResult<Cost> {
    let (objective, limits) = (objective.on(shop)?, Allowance(0.0, seconds, None, None).limits());
    let mut host = Host::new(shop, (None, None));
    let mut go_on = || !limits.is_late() && host.go_on();
    let bound = py.detach(|| bounds::lower_bound(&shop.inner, &objective, &mut go_on));
    host.raise().map(|()| bound)
}
