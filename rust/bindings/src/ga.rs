//! A GA that can be stepped.

use crate::evaluate::{decoder_named, level};
use crate::host::{Allowance, Host, Listeners, Report};
use crate::refused;
use crate::shop::{Objective, Shop};
use flowspan_core::Cost;
use flowspan_core::ga::{Habitat, Population, Settings, evolve};
use numpy::{PyArray1, PyReadonlyArrayDyn};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

/// One population for each decoder.
#[pyclass(module = "flowspan._core")]
pub struct Evolution {
    shop: Py<Shop>,
    objective: Py<Objective>,
    threads: Option<usize>,
    populations: Vec<Population>,
}

/// The generation number, the flat keys and the values.
type Snapshot<'py> = (u64, Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<f64>>);

impl Evolution {
    fn parts(&mut self, py: Python) -> PyResult<(&Shop, Habitat<'_>, &mut [Population])> {
        let shop = self.shop.get();
        let habitat = Habitat {
            shop: &shop.inner,
            evaluator: &shop.evaluator,
            objective: self.objective.get().on(shop)?,
            level: level(py)?,
            threads: self.threads,
        };
        Ok((shop, habitat, &mut self.populations))
    }
}

#[pymethods]
impl Evolution {
    #[new]
    fn new(
        shop: Py<Shop>,
        objective: Py<Objective>,
        decoders: Vec<String>,
        settings: (usize, f64, f64, u64),
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let (population, crossover_rate, mutation_rate, seed) = settings;
        let settings = Settings { population, crossover_rate, mutation_rate, seed };
        let new = |name: &String| Population::new(decoder_named(name)?, settings).map_err(refused);
        let populations = decoders.iter().map(new).collect::<PyResult<_>>()?;
        Ok(Self { shop, objective, threads, populations })
    }

    /// Breeds until a limit is met. Only costs below `to_beat` count as improvements.
    fn run(
        &mut self,
        py: Python,
        allowance: Allowance,
        listeners: Listeners,
        bound: Cost,
        to_beat: Option<Cost>,
    ) -> PyResult<Report> {
        let (shop, habitat, populations) = self.parts(py)?;
        let (limits, mut host) = (allowance.limits(), Host::new(shop, listeners));
        let known = (bound, to_beat.unwrap_or(Cost::MAX));
        let outcome = py.detach(|| evolve(populations, &habitat, known, &limits, &mut host));
        host.report(py, outcome)
    }

    /// Adds chromosomes to one population, and sets its generation number.
    fn inject(
        &mut self,
        py: Python,
        index: usize,
        keys: PyReadonlyArrayDyn<f64>,
        generation: Option<u64>,
    ) -> PyResult<()> {
        let ((_, habitat, populations), keys) = (self.parts(py)?, keys.as_slice()?);
        let population = populations.get_mut(index).ok_or(PyIndexError::new_err(index))?;
        population.generation = generation.unwrap_or(population.generation);
        py.detach(|| population.inject(&habitat, keys)).map_err(refused)
    }

    /// A copy of each population.
    fn snapshots<'py>(&self, py: Python<'py>) -> Vec<Snapshot<'py>> {
        let snapshot = |population: &Population| {
            let values = population.costs.iter().map(|&cost| self.objective.get().value(cost));
            let keys = PyArray1::from_slice(py, &population.keys);
            (population.generation, keys, PyArray1::from_iter(py, values))
        };
        self.populations.iter().map(snapshot).collect()
    }
}
