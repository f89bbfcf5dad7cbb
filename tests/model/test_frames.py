"""pandas and polars, given to `Instance` and to `read`."""

from math import inf

import numpy as np
import pandas as pd
import polars as pl
import pytest

import flowspan as fs

pytestmark = pytest.mark.filterwarnings("error")
TIMES = {"m": [123.4, None], "n": [None, 2.0]}
FRAMES = {
    "pandas": pd.DataFrame(TIMES),
    "pandas float32": pd.DataFrame(TIMES, dtype="float32"),
    "pandas nullable": pd.DataFrame(TIMES).astype({"m": "Float32", "n": "Int64"}),
    "pandas object": pd.DataFrame({"m": [123.4, pd.NA], "n": [np.nan, 2]}, dtype=object),
    "polars": pl.DataFrame(TIMES),
    "polars mixed": pl.DataFrame(TIMES).cast({"m": pl.Float32, "n": pl.Int8}),
    "polars subclass": type("Mine", (pl.DataFrame,), {})(TIMES),
}


@pytest.mark.parametrize("name", FRAMES)
def test_nulls_are_none_and_float32_is_as_shown(name):
    frame = FRAMES[name]
    shop = fs.Instance([frame], due=frame["m"])
    assert (shop.times[0].tolist(), shop.due.tolist()) == ([[123.4, inf], [inf, 2]], [123.4, inf])
    if "pandas" in name:
        table = frame.set_axis(["a", "b"])
    else:
        table = type(frame)([pl.Series("job", ["a", "b"]), *frame.get_columns()])
    assert np.array_equal(fs.read(table, machines={"s": ["m", "n"]}).times, shop.times)


def test_float32_and_nulls_outside_frames():
    narrow = np.float32(123.4)
    shop = fs.Instance(
        [np.array([[narrow]]), [[narrow, pd.NA]]],
        transfer=[narrow, pd.NA],
        crews=pd.Series([None, 1]),
    )
    assert (shop.times[0].item(), shop.times[1].tolist()) == (123.4, [[123.4, inf]])
    assert (shop.transfer, shop.crews) == ((123.4, None), (None, 1))
    with pytest.raises(fs.InputError, match=r"NaN|nan"):
        fs.Instance([np.array([[np.nan, 1]])])


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(["x", "y"]),
        pd.Index(["a", "b"], name="job"),
        pd.MultiIndex.from_tuples([("x", 1), ("y", 2)]),
        pd.date_range("2027-01-04", periods=2),
    ],
)
def test_a_column_of_jobs_wins_over_the_index(index):
    frame = pd.DataFrame({"job": ["a", "b"], "s/m": [1, 2]}, index)
    assert fs.read(frame).job_names == ("a", "b")


@pytest.mark.parametrize("library", [pd, pl])
def test_a_list_in_a_cell_names_machines_and_is_no_time(library):
    cells = {"job": ["a"], "stage": ["s"], "machine": [np.array(["x", "y"])], "time": [3]}
    assert fs.read(library.DataFrame(cells)).machine_names == (("x", "y"),)
    with pytest.raises(fs.InputError, match=r"row 0, column 'time' is '.1, 2.'"):
        fs.read(library.DataFrame(cells | {"time": [np.array([1, 2])]}))
    with pytest.raises(fs.InputError, match=r"times\[0\]\[0\]\[0\] is .*give a number"):
        fs.Instance([library.DataFrame({"m": [np.array([1, 2])]})])


def test_what_is_no_date_or_no_frame():
    with pytest.raises(fs.InputError, match="plan_start is NaT"):
        fs.Instance([[[1]]], plan_start=pd.NaT, time_unit="hours")
    with pytest.raises(fs.InputError, match="plan_start is NaT"):
        fs.read(pd.DataFrame({"job": ["a"], "s/m": [1]}), plan_start=pd.NaT)
    for source in (pl.LazyFrame(TIMES), pd.Series([1]), np.eye(2)):
        with pytest.raises(fs.InputError, match="cannot read a"):
            fs.read(source)
