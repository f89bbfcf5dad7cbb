//! Decoding and evaluating keys and job orders.

use crate::host::Host;
use crate::shop::{Columns, Objective, Shop, Vector, columns};
use crate::{InputError, refused};
use flowspan_core::Objective as Goal;
use flowspan_core::decode::{self as decoders, Decoder};
use flowspan_core::vector::Level;
use numpy::prelude::*;
use numpy::{PyArray1, PyArrayDyn, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyTuple;

/// Fewer genes than this take less time than getting the GIL back can.
const LONG_WORK: usize = 2_000;
const LEVELS: [(&str, Level); 4] = [
    ("off", Level::Scalar),
    ("portable", Level::Portable),
    ("avx2", Level::Avx2),
    ("avx512", Level::Avx512),
];

pub fn decoder_named(name: &str) -> PyResult<Decoder> {
    match name {
        "assign_first" => Ok(Decoder::AssignFirst),
        "sequence_first" => Ok(Decoder::SequenceFirst),
        _ => Err(InputError::new_err(format!(
            "decoder is {name:?}; use \"assign_first\" or \"sequence_first\""
        ))),
    }
}

/// The widest level that the CPU and `FLOWSPAN_SIMD` allow. The GIL guards the environment.
pub fn level(_: Python) -> PyResult<Level> {
    let cap = std::env::var("FLOWSPAN_SIMD").unwrap_or_default();
    match LEVELS.iter().find(|(name, _)| cap.trim().eq_ignore_ascii_case(name)) {
        Some(&(_, cap)) => Ok(cap.min(Level::detect())),
        None if cap.is_empty() => Ok(Level::detect()),
        None => Err(InputError::new_err(format!(
            "FLOWSPAN_SIMD is {cap:?}; set it to off, portable, avx2 or avx512, or unset it"
        ))),
    }
}

/// The name of the vector path in use.
#[pyfunction]
pub fn vector_level(py: Python) -> PyResult<&'static str> {
    level(py).map(|level| LEVELS[level as usize].0)
}

fn without_gil_if<T: Send>(py: Python, is_long: bool, work: impl FnOnce() -> T + Send) -> T {
    if is_long { py.detach(work) } else { work() }
}

/// The objectives, of which there must be some, and each as the engine has it.
fn on_shop(objectives: &Bound<PyTuple>, shop: &Shop) -> PyResult<(Vec<Objective>, Vec<Goal>)> {
    let own = objectives.iter().map(|own| Ok(*own.cast::<Objective>()?.get()));
    let own = own.collect::<PyResult<Vec<_>>>()?;
    if own.is_empty() {
        return Err(InputError::new_err("objective is an empty list; give at least one"));
    }
    let goals = own.iter().map(|objective| objective.on(shop)).collect::<PyResult<_>>()?;
    Ok((own, goals))
}

/// One value for each chromosome and objective. `None` unless `keys` is a plain C-ordered float64 array of the
/// right shape, and `decoder` a known name.
#[pyfunction]
pub fn evaluate<'py>(
    py: Python<'py>,
    shop: &Shop,
    objectives: &Bound<'py, PyTuple>,
    keys: &Bound<'py, PyAny>,
    decoder: &Bound<'py, PyAny>,
    threads: Option<usize>,
) -> PyResult<Option<Bound<'py, PyArray1<f64>>>> {
    let (genes, level) = (shop.inner.operations(), level(py)?);
    let fits = |array: &&Bound<PyArrayDyn<f64>>| {
        array.ndim() <= 2 && array.shape().last() == Some(&genes) && array.is_c_contiguous()
    };
    let array = keys.cast_exact::<PyArrayDyn<f64>>().ok().filter(fits);
    let array = array.and_then(|array| array.try_readonly().ok());
    let keys = array.as_ref().and_then(|array| array.as_slice().ok());
    let (Some(keys), Ok(decoder)) = (keys, decoder.extract().and_then(decoder_named)) else {
        return Ok(None);
    };
    // For one row and one objective, lists would add a tenth to the cost of the call.
    let (one, many);
    let (objectives, goals) = if objectives.len() == 1 {
        let own = *objectives.get_borrowed_item(0)?.cast::<Objective>()?.get();
        one = ([own], [own.on(shop)?]);
        (&one.0[..], &one.1[..])
    } else {
        many = on_shop(objectives, shop)?;
        (&many.0[..], &many.1[..])
    };
    let task = (&shop.inner, goals, decoder);
    let mut values = vec![0.0; keys.len() / genes * goals.len()];
    let mut host = Host::new(shop, (None, None));
    let is_done = without_gil_if(py, keys.len() > LONG_WORK, || {
        let row = |index: usize| &keys[index * genes..][..genes];
        let value = |index: usize, cost| objectives[index].value(cost);
        shop.evaluator.run(task, (level, threads), &mut host, row, value, &mut values)
    });
    host.raise()?;
    if !is_done {
        decoders::check_keys(keys, genes).map_err(refused)?;
        return Err(InputError::new_err("keys changed while they were being read; pass a copy"));
    }
    Ok(Some(PyArray1::from_slice(py, &values)))
}

/// The schedule of one chromosome.
#[pyfunction]
pub fn decode<'py>(
    py: Python<'py>,
    shop: &Shop,
    keys: Vector<f64>,
    decoder: PyBackedStr,
) -> PyResult<Columns<'py>> {
    let (keys, decoder) = (keys.as_slice()?, decoder_named(&decoder)?);
    let table = without_gil_if(py, keys.len() > LONG_WORK, || {
        decoders::decode(&shop.inner, decoder, keys)
            .and_then(|plan| Ok(plan.timetable(&shop.inner)?))
    });
    Ok(columns(py, table.map_err(refused)?))
}

/// One value for each job order and objective.
#[pyfunction]
pub fn evaluate_orders<'py>(
    py: Python<'py>,
    shop: &Shop,
    objectives: &Bound<'py, PyTuple>,
    orders: PyReadonlyArrayDyn<i64>,
    threads: Option<usize>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (objectives, goals) = on_shop(objectives, shop)?;
    let (task, orders) = ((&shop.inner, &goals[..]), orders.as_slice()?);
    let level = level(py)?;
    let mut values = vec![0.0; orders.len() / shop.inner.jobs * goals.len()];
    let mut host = Host::new(shop, (None, None));
    let outcome = without_gil_if(py, orders.len() * shop.inner.stages.len() > LONG_WORK, || {
        let value = |index: usize, cost| objectives[index].value(cost);
        shop.evaluator.run_orders(task, (level, threads), &mut host, orders, value, &mut values)
    });
    host.raise()?;
    outcome.map_err(refused)?;
    Ok(values.into_pyarray(py))
}

/// The schedule of one job order.
#[pyfunction]
pub fn decode_order<'py>(
    py: Python<'py>,
    shop: &Shop,
    order: Vector<i64>,
) -> PyResult<Columns<'py>> {
    let order = order.as_slice()?;
    let table = without_gil_if(py, shop.inner.operations() > LONG_WORK, || {
        decoders::decode_order(&shop.inner, order).and_then(|plan| Ok(plan.timetable(&shop.inner)?))
    });
    Ok(columns(py, table.map_err(refused)?))
}
