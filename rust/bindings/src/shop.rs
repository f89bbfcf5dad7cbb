//! Instances, objectives and timetables.

use crate::refused;
use flowspan_core::decode::Evaluator;
use flowspan_core::model::{ShopSpec, StageSpec};
use flowspan_core::{self as engine, Cost, Plan, Timetable, Weights, as_float};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArrayDyn};
use pyo3::prelude::*;

/// Shops with more table entries than this are built with the GIL released.
const LARGE_SHOP: usize = 20_000;

type Table<'py> = Option<PyReadonlyArrayDyn<'py, f64>>;

fn flat<'a>(table: &'a Table) -> PyResult<&'a [f64]> {
    Ok(table.as_ref().map(|table| table.as_slice()).transpose()?.unwrap_or_default())
}

/// The fields of `StageSpec`, in its order.
#[derive(FromPyObject)]
struct StageTables<'py>(
    usize,
    Table<'py>,
    Table<'py>,
    Table<'py>,
    Table<'py>,
    Option<usize>,
    Vec<Table<'py>>,
    Table<'py>,
    Vec<(usize, usize)>,
);

impl StageTables<'_> {
    fn spec(&self) -> PyResult<StageSpec<'_>> {
        Ok(StageSpec {
            machines: self.0,
            times: flat(&self.1)?,
            ready: flat(&self.2)?,
            setup: flat(&self.3)?,
            initial_setup: flat(&self.4)?,
            crews: self.5,
            breaks: self.6.iter().map(flat).collect::<PyResult<_>>()?,
            busy_crews: flat(&self.7)?,
            reserved: self.8.clone(),
        })
    }
}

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
        stages: Vec<StageTables>,
        per_job: (Table, Table, Table),
        family: Vec<usize>,
        families: usize,
    ) -> PyResult<Self> {
        let spec = ShopSpec {
            jobs,
            stages: stages.iter().map(StageTables::spec).collect::<PyResult<_>>()?,
            release: flat(&per_job.0)?,
            due: flat(&per_job.1)?,
            weight: flat(&per_job.2)?,
            family,
            families,
        };
        let entries: usize = spec.stages.iter().map(|s| s.times.len() + s.setup.len()).sum();
        let build = || engine::Shop::new(&spec);
        let inner = if entries > LARGE_SHOP { py.detach(build) } else { build() };
        Ok(Self { inner: inner.map_err(refused)?, evaluator: Evaluator::default() })
    }

    #[getter]
    fn horizon(&self) -> i64 {
        self.inner.horizon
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
}

impl Objective {
    pub fn on(&self, shop: &Shop) -> PyResult<engine::Objective> {
        engine::Objective::new(&shop.inner, self.weights).map_err(refused)
    }

    #[inline]
    pub fn value(&self, cost: Cost) -> f64 {
        as_float(cost) * self.unit.0 / self.unit.1
    }
}

/// Machine, setup start, start, end and rank: flat `[job][stage]` arrays, with times in ticks.
pub type Columns<'py> = [Bound<'py, PyArray1<i64>>; 5];

pub fn columns(py: Python<'_>, table: Timetable) -> Columns<'_> {
    let Timetable { machine, setup_start, start, end, rank } = table;
    [machine, setup_start, start, end, rank].map(|column| column.into_pyarray(py))
}

/// Each stage's `(job, machine)` rows, in claiming order.
pub type Lists<'py> = Vec<PyReadonlyArray2<'py, i64>>;

pub fn plan_of(shop: &Shop, lists: &Lists) -> PyResult<Plan> {
    let pairs = |list: &PyReadonlyArray2<i64>| -> PyResult<Vec<(usize, usize)>> {
        let rows = list.as_slice()?.chunks_exact(2);
        Ok(rows.map(|row| (row[0] as usize, row[1] as usize)).collect())
    };
    let lists: Vec<_> = lists.iter().map(pairs).collect::<PyResult<_>>()?;
    Plan::from_lists(&shop.inner, &lists).map_err(refused)
}

/// The earliest times for given lists, and their cost.
#[pyfunction]
pub fn timetable<'py>(
    py: Python<'py>,
    shop: &Shop,
    objective: &Objective,
    lists: Lists<'py>,
    crews_in_turn: bool,
) -> PyResult<(Columns<'py>, Cost)> {
    let (mut plan, objective) = (plan_of(shop, &lists)?, objective.on(shop)?);
    let (table, cost) = py.detach(|| {
        if crews_in_turn {
            plan.serve_crews_in_turn(&shop.inner);
        }
        (plan.timetable(&shop.inner), plan.cost(&shop.inner, &objective))
    });
    Ok((columns(py, table), cost))
}

pub type Vector<'py, T> = PyReadonlyArray1<'py, T>;
