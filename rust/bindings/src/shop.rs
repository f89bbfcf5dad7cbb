//! Instances, objectives and timetables.

use crate::fields::{StageFields, Table, TieFields, entry, flat};
use crate::{InputError, refused};
use flowspan_core::decode::Evaluator;
use flowspan_core::model::ShopSpec;
use flowspan_core::{self as engine, Cost, INFEASIBLE, Plan, Timetable, Weights, as_float};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Shops with more table entries than this are built with the GIL released.
const LARGE_SHOP: usize = 20_000;

/// A validated instance.
#[pyclass(frozen, module = "flowspan._core")]
pub struct Shop {
    pub inner: engine::Shop,
    pub evaluator: Evaluator,
}

#[pymethods]
impl Shop {
    #[new]
    fn new(
        py: Python,
        jobs: usize,
        stages: usize,
        fields: &Bound<PyDict>,
        moments: Table,
        is_lenient: bool,
    ) -> PyResult<Self> {
        let stages = (0..stages)
            .map(|stage| StageFields::read(fields, stage))
            .collect::<PyResult<Vec<_>>>()?;
        let keys = [
            intern!(py, "release"),
            intern!(py, "due"),
            intern!(py, "weight"),
            intern!(py, "size"),
        ];
        let [release, due, weight, size] = keys.map(|key| entry::<Table>(fields, key, None));
        let [release, due, weight, size] = [release?, due?, weight?, size?];
        let ties = TieFields::read(fields)?;
        let spec = ShopSpec {
            jobs,
            stages: stages.iter().map(StageFields::spec).collect::<PyResult<_>>()?,
            release: flat(&release)?,
            due: flat(&due)?,
            weight: flat(&weight)?,
            size: flat(&size)?,
            moments: flat(&moments)?,
            is_lenient,
            ties: ties.spec()?,
        };
        let entries: usize = spec.stages.iter().map(|s| s.times.len() + s.setup.len()).sum();
        let build = || engine::Shop::new(&spec);
        let inner = if entries > LARGE_SHOP { py.detach(build) } else { build() };
        Ok(Self { inner: inner.map_err(refused)?, evaluator: Evaluator::default() })
    }

    /// Raises for a deadline or a pin that plainly cannot be kept.
    fn require_no_conflict(&self) -> PyResult<()> {
        self.inner.conflict().map_or(Ok(()), |conflict| Err(refused(conflict)))
    }

    /// Raises for unbroken work that fits nowhere, unless it has begun. That is by `[job][stage]`.
    fn require_places(&self, has_begun: Vec<bool>) -> PyResult<()> {
        let waiting = self.inner.stranded().find(|own| has_begun.get(own.0) != Some(&true));
        waiting.map_or(Ok(()), |own| Err(refused(own.1)))
    }

    #[getter]
    fn horizon(&self) -> i64 {
        self.inner.horizon
    }

    #[getter]
    fn can_fail(&self) -> bool {
        self.inner.can_fail
    }

    #[getter]
    fn time_scale(&self) -> i64 {
        self.inner.time_scale
    }

    #[getter]
    fn weight_scale(&self) -> i64 {
        self.inner.weight_scale
    }

    #[getter]
    fn rounded(&self) -> bool {
        self.inner.rounded
    }
}

/// Whole-number coefficients, and the fraction of the user's unit that one cost is.
#[pyclass(frozen, module = "flowspan._core")]
#[derive(Clone, Copy)]
pub struct Objective {
    weights: Weights,
    unit: (f64, f64),
}

#[pymethods]
impl Objective {
    #[new]
    fn new(shop: &Shop, coefficients: [Cost; 6], unit: (f64, f64)) -> PyResult<Self> {
        let [makespan, total_tardiness, max_tardiness, tardy_jobs, total_flow_time, total_setup] =
            coefficients;
        let weights = Weights {
            makespan,
            total_tardiness,
            max_tardiness,
            tardy_jobs,
            total_flow_time,
            total_setup,
        };
        let objective = Self { weights, unit };
        objective.on(shop).map(|_| objective)
    }

    /// A cost this high is that of a schedule with a breach.
    fn ceiling(&self, shop: &Shop) -> PyResult<Cost> {
        Ok(self.on(shop)?.ceiling(&shop.inner))
    }
}

impl Objective {
    pub fn on(&self, shop: &Shop) -> PyResult<engine::Objective> {
        engine::Objective::new(&shop.inner, self.weights).map_err(refused)
    }

    #[inline]
    pub fn value(&self, cost: Cost) -> f64 {
        if cost == INFEASIBLE { f64::INFINITY } else { as_float(cost) * self.unit.0 / self.unit.1 }
    }
}

/// Machine, setup start, start, end and rank: flat `[job][stage]` arrays, with times in ticks.
pub type Columns<'py> = [Bound<'py, PyArray1<i64>>; 5];

pub fn columns(py: Python<'_>, table: Timetable) -> Columns<'_> {
    let Timetable { machine, setup_start, start, end, rank } = table;
    [machine, setup_start, start, end, rank].map(|column| column.into_pyarray(py))
}

/// `(job, stage, machine, joins)` rows, in claiming order.
pub type Rows<'py> = PyReadonlyArray2<'py, i64>;

pub fn plan_of(shop: &Shop, rows: &Rows) -> PyResult<Plan> {
    let plan = Plan::from_rows(&shop.inner, rows.as_slice()?.as_chunks().0).map_err(refused)?;
    plan.require_complete(&shop.inner).map_err(refused)?;
    Ok(plan)
}

/// A flat `[job][stage]` table.
pub fn cells<'a>(shop: &Shop, table: &'a Vector<i64>) -> PyResult<&'a [i64]> {
    let cells = Some(table.as_slice()?).filter(|cells| cells.len() == shop.inner.operations());
    cells.ok_or_else(|| InputError::new_err("the table does not have the shop's size"))
}

/// The earliest times for given rows, and their cost.
#[pyfunction]
pub fn timetable<'py>(
    py: Python<'py>,
    shop: &Shop,
    objective: &Objective,
    rows: Rows<'py>,
    in_turn: bool,
) -> PyResult<(Columns<'py>, Cost)> {
    let (mut plan, objective) = (plan_of(shop, &rows)?, objective.on(shop)?);
    let (table, cost) = py.detach(|| {
        if in_turn {
            plan.serve_in_turn(&shop.inner);
        }
        (plan.timetable(&shop.inner), plan.cost(&shop.inner, &objective))
    });
    Ok((columns(py, table.map_err(refused)?), cost))
}

/// The earliest times for given rows that are no earlier than those given.
#[pyfunction]
pub fn timetable_from<'py>(
    py: Python<'py>,
    shop: &Shop,
    rows: Rows<'py>,
    setup_start: Vector<i64>,
    start: Vector<i64>,
) -> PyResult<Columns<'py>> {
    let (plan, setup_start, start) =
        (plan_of(shop, &rows)?, cells(shop, &setup_start)?, cells(shop, &start)?);
    let table = py.detach(|| plan.timetable_from(&shop.inner, setup_start, start));
    Ok(columns(py, table.map_err(refused)?))
}

pub type Vector<'py, T> = PyReadonlyArray1<'py, T>;
