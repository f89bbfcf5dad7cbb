"""Ovens, shifts and stage rules in tables."""

from datetime import time, timedelta
from math import inf

import openpyxl
import pytest

import flowspan as fs

JOBS = [["job", "Cut/C", "Oven/O"], ["a", 1, 2], ["b", 3, 4]]


@pytest.fixture
def read(tmp_path):
    def read(**sheets):
        book = openpyxl.Workbook()
        for name, rows in ({"Jobs": JOBS} | sheets).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "a.xlsx")
        return fs.read(tmp_path / "a.xlsx", plan_start="2027-01-06 02:00", time_unit="hours")

    return read


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (["Tue-Wed", "22:00", "06:00"], [[0, 4, inf], [20, 28, 168], [164, 172, 168]]),
        (["Mon, Thu", time(6), timedelta(1)], [[28, 46, 168], [124, 142, 168]]),
        (["daily", "6 am", "24:00"], [[4, 22, 24]]),
    ],
)
def test_shifts_count_from_a_wednesday_night(read, row, expected):
    overtime = ["Cut", "2027-01-09", "08:00", "12:00"]
    shop = read(Shifts=[["stage", "days", "from", "to"], ["Cut", *row], overtime])
    assert shop.shifts[0][0].tolist() == sorted([*expected, [78, 82, inf]])
    assert not shop.shifts[1][0].size


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"Stages": [["stage", "blocking"], ["Cut", "x"]]}, "row 2.*yes or no"),
        ({"Shifts": [["days", "from", "to"], ["Mon", 6, 22]]}, "row 2.*time of day"),
        ({"Shifts": [["days", "from", "to"], ["T", "6:00", "9:00"]]}, "row 2.*give days"),
    ],
)
def test_a_sheet_with_unclear_cells_is_left_out(read, sheets, cause):
    with pytest.warns(UserWarning, match=f"ignored, since it cannot be read.*{cause}"):
        read(**sheets)


def test_a_machine_called_size_and_a_capacity_that_is_no_oven(read):
    machines = [["stage", "machine", "capacity"], ["Cut", "size", 500]]
    with pytest.warns(UserWarning, match="oven capacity"):
        shop = read(Jobs=[["job", "size"], ["a", 7]], Machines=machines)
    assert (shop.times[0].item(), shop.size.item(), shop.capacity) == (7, 1, (None,))


def test_every_rule_survives_a_workbook(tmp_path):
    rules = dict.fromkeys(("transfers", "blocking", "ovens", "unattended", "unbroken"), True)
    shop = fs.generate(4, (2, 1), **rules).replace(
        max_wait=[[9, None, 20, 30], None],
        family=[[0, 1, 0, 1], [0, 1, 2, 2]],
        family_names=[["thin", "thick"], ["x", "y", "z"]],
        setup=[[[0, 1], [2, 0]], [[0, 1, 2], [3, 0, 4], [5, 6, 0]]],
    )
    plan = fs.solve(shop, threads=1, max_iterations=2).schedule
    fs.write(plan, tmp_path / "a.xlsx")
    assert fs.read_schedule(tmp_path / "a.xlsx") == plan
    with pytest.raises(fs.InputError, match=r"cannot hold .*shifts.*capacity"):
        fs.write(shop, tmp_path / "a.csv")
