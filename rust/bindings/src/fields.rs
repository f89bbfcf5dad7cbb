//! Reads an instance's fields, in the normal form that the Python layer gives them.

use flowspan_core::model::{StageSpec, TieSpec};
use numpy::{Element, PyReadonlyArrayDyn};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

pub type Table<'py, T = f64> = Option<PyReadonlyArrayDyn<'py, T>>;

pub fn flat<'a, T: Element>(table: &'a Table<T>) -> PyResult<&'a [T]> {
    Ok(table.as_ref().map(|table| table.as_slice()).transpose()?.unwrap_or_default())
}

/// A field, or with `stage`, that stage's entry in it. Anything missing takes its default.
pub fn entry<'py, T>(
    fields: &Bound<'py, PyDict>,
    key: &Bound<'py, PyString>,
    stage: Option<usize>,
) -> PyResult<T>
where
    T: FromPyObjectOwned<'py> + Default,
{
    let Some(field) = fields.get_item(key)? else { return Ok(T::default()) };
    let value = stage.map_or(Ok(field.clone()), |stage| field.get_item(stage))?;
    value.extract().map_err(Into::into)
}

/// Declares the keys of a stage: each is a field of `StageSpec`, lent by the function after it.
macro_rules! stage_keys {
    ($($key:ident: $held:ty => $lend:expr),+ $(,)?) => {
        pub struct StageFields<'py> {
            $($key: $held),+
        }

        impl<'py> StageFields<'py> {
            pub fn read(fields: &Bound<'py, PyDict>, stage: usize) -> PyResult<Self> {
                Ok(Self { $($key: entry(fields, intern!(fields.py(), stringify!($key)), Some(stage))?),+ })
            }

            pub fn spec(&self) -> PyResult<StageSpec<'_>> {
                Ok(StageSpec { $($key: $lend(&self.$key)?),+ })
            }
        }
    };
}

fn copied<T: Copy>(value: &T) -> PyResult<T> {
    Ok(*value)
}

fn each_flat<'a>(tables: &'a [Table]) -> PyResult<Vec<&'a [f64]>> {
    tables.iter().map(flat).collect()
}

stage_keys! {
    machines: usize => copied,
    times: Table<'py> => flat,
    ready: Table<'py> => flat,
    family: Table<'py, i64> => flat,
    families: usize => copied,
    setup: Table<'py> => flat,
    initial_setup: Table<'py> => flat,
    crews: Option<usize> => copied,
    breaks: Vec<Table<'py>> => each_flat,
    shifts: Vec<Table<'py>> => each_flat,
    unattended: bool => copied,
    unbroken: bool => copied,
    transfer: Table<'py> => flat,
    max_wait: Table<'py> => flat,
    blocking: bool => copied,
    capacity: Table<'py> => flat,
}

/// Declares the keys of the ties: each is a flat table of `TieSpec`.
macro_rules! tie_keys {
    ($($key:ident),+) => {
        pub struct TieFields<'py> {
            $($key: Table<'py>),+
        }

        impl<'py> TieFields<'py> {
            pub fn read(fields: &Bound<'py, PyDict>) -> PyResult<Self> {
                Ok(Self { $($key: entry(fields, intern!(fields.py(), stringify!($key)), None)?),+ })
            }

            pub fn spec(&self) -> PyResult<TieSpec<'_>> {
                Ok(TieSpec { $($key: flat(&self.$key)?),+ })
            }
        }
    };
}

tie_keys!(resources, needs, same_machine, after, lot_of, deadline, pinned);
