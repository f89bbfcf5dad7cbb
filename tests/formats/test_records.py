"""Lists of dicts as tables."""

import numpy as np
import pytest

import flowspan as fs

pytestmark = pytest.mark.filterwarnings("error")


def two_jobs(**second):
    first = {"job": "A", "stage": "Press", "machine": "P1", "time": 10}
    return fs.read([first, first | {"job": "B", "machine": "P2"} | second], strict=True)


@pytest.mark.parametrize(
    ("cell", "needs"),
    [
        (["Die", "0.5 Op"], {"Die": 1, "Op": 0.5}),
        (("Die, large",), {"Die, large": 1}),
        ({"Op": 0.5, "Die 4": 1}, {"Op": 0.5, "Die 4": 1}),
        ("['Die', 'Op']", {"Die": 1, "Op": 1}),
        ("[A] Die, Op [B]", {"[A] Die": 1, "Op [B]": 1}),
        ([], {}),
    ],
)
def test_needs_may_be_a_list_or_a_dict(cell, needs):
    found = two_jobs(needs=cell).needs
    assert {row["resource"]: row.get("amount", 1) for row in found} == needs


@pytest.mark.parametrize(("cell", "lag"), [(["A"], 0), ({"A": 30}, 30)])
def test_after_may_be_a_list_or_a_dict(cell, lag):
    assert two_jobs(after=cell).after == ((0, 1, lag),)


def test_a_resource_in_brackets_survives_a_workbook(tmp_path):
    shop = two_jobs().replace(resources={"[Die]": 1}, needs=[{"resource": "[Die]", "job": 0}])
    fs.write(shop, tmp_path / "shop.xlsx")
    assert fs.read(tmp_path / "shop.xlsx").resources == {"[Die]": 1}


def test_stages_keep_their_order_though_rows_leave_some_out():
    routes = [("Cut", "Pack"), ("Cut", "Bake", "Pack"), ("Wash", "Bake"), ("Cut", "Wash")]
    rows = [{"job": f"J{at}", **dict.fromkeys(own, 1)} for at, own in enumerate(routes)]
    assert fs.read(rows).stage_names == ("Cut", "Wash", "Bake", "Pack")


def test_numpy_durations_are_durations():
    rows = [{"job": "A", "Cut": np.timedelta64(2, "h")}]
    assert fs.read(rows, time_unit="minutes").times[0].tolist() == [[120]]


def test_a_side_table_without_rows_says_nothing():
    rows = [{"job": "A", "Cut": 1}]
    assert fs.read(rows, breaks=[], setups=[]) == fs.read(rows)
