"""A filled-in workbook to start from: a spring works with invented data."""

from __future__ import annotations

from datetime import datetime, timedelta

from flowspan._formats.export.tables import workbook
from flowspan._formats.sheets.sheet import Rows

_GUIDE = """\
All data here is invented. Replace it with yours, and run:
flowspan solve THIS-FILE --objective total_tardiness=10,makespan=1 -o plan.xlsx -o plan.html
Orders: a row for each. Release, due and weight (its importance) are optional.
A lot size splits an order into lots, which can use several machines and move on one by one.
Routings: a row for each machine that can make a product. A blank machine is any in the stage.
An order takes the fixed time, plus its quantity at the time a piece or at the pieces an hour.
A product skips a stage that it has no row for.
Its family decides the setups, and an oven's load is of one family.
Needs, in Routings or Machines: tools and operators that work holds, as in 'Die, 0.5 Operator'.
Resources: how many there are of each. One that is not listed has a count of 1.
Machines: the stages in order, when each machine comes free, and what each oven holds.
Stages: the transfer to the next stage, and the longest wait for it.
Unattended work runs on after its shift. Unbroken work may not pause. Blocking: no room to wait.
Shifts: the working hours. Breaks: when a machine stands still. A blank stage is the whole works.
Setups: the changeover from the row's family to the column's. A blank 'from' is the first job.
Crews: how many setups a stage can have under way at once.
Settings: when the plan starts, and the unit of plain numbers.
Delete any sheet that you do not need, except Orders, Routings and Settings."""

_MONDAY = datetime(2027, 1, 4)
_COILING, _TEMPERING, _GRINDING, _PACKING = "Coiling", "Tempering", "Grinding", "Packing"


def _at(day: int, hour: int) -> datetime:
    return _MONDAY + timedelta(days=day, hours=hour)


_ORDERS: Rows = [
    ["job", "product", "quantity", "release", "due", "weight", "lot size"],
    ["SO-101", "Valve spring", 4800, None, _at(0, 16), 3],
    ["SO-102", "Clutch spring", 1800, None, _at(0, 15), 2],
    ["SO-103", "Strut spring", 180, None, _at(0, 20), 2],
    ["SO-104", "Return spring", 9000, None, _at(0, 16), 1],
    ["SO-105", "Valve spring", 3600, None, _at(1, 12), 1],
    ["SO-106", "Damper spring", 1500, None, _at(0, 20), 1],
    ["SO-107", "Strut spring", 120, _at(0, 12), _at(1, 12), 2],
    ["SO-108", "Clutch spring", 3000, None, _at(1, 12), 1],
    ["SO-109", "Return spring", 12000, None, _at(1, 16), 1],
    ["SO-110", "Damper spring", 2100, _at(0, 14), _at(1, 16), 1],
    ["SO-111", "Valve spring", 7200, _at(0, 10), _at(1, 12), 3, 3600],
    ["SO-112", "Strut spring", 90, None, _at(1, 16), 1],
    ["SO-113", "Clutch spring", 1800, _at(1, 6), _at(1, 16), 2],
    ["SO-114", "Return spring", 6000, _at(1, 6), _at(1, 20), 1],
]
_ROUTINGS: Rows = [
    [
        *("product", "stage", "machine", "time a piece (seconds)", "pieces an hour"),
        *("fixed time (minutes)", "family", "size a piece (kg)", "needs"),
    ],
    ["Valve spring", _COILING, "Coiler 1", None, 2400, None, "3 mm", None],
    ["Valve spring", _COILING, "Coiler 2", None, 1800, None, "3 mm", None],
    ["Valve spring", _TEMPERING, None, None, None, 180, "420 C", 0.04],
    ["Valve spring", _GRINDING, None, 1.5, None, 10, None, None],
    ["Valve spring", _PACKING, None, 0.4, None, 5, None, None],
    ["Return spring", _COILING, "Coiler 1", None, 3600, None, "3 mm", None],
    ["Return spring", _TEMPERING, None, None, None, 120, "300 C", 0.015],
    ["Return spring", _PACKING, None, 0.3, None, 5, None, None],
    ["Clutch spring", _COILING, "Coiler 2", None, 1200, None, "5 mm", None],
    ["Clutch spring", _COILING, "Coiler 3", None, 900, None, "5 mm", None],
    ["Clutch spring", _TEMPERING, None, None, None, 180, "420 C", 0.08],
    ["Clutch spring", _GRINDING, None, 3, None, 10, None, None],
    ["Clutch spring", _PACKING, None, 0.8, None, 5, None, None],
    ["Damper spring", _COILING, "Coiler 2", None, 750, None, "5 mm", None, "Mandrel"],
    ["Damper spring", _COILING, "Coiler 3", None, 600, None, "5 mm", None, "Mandrel"],
    ["Damper spring", _TEMPERING, None, None, None, 150, "300 C", 0.12],
    ["Damper spring", _GRINDING, "Grinder 2", 4, None, 10, None, None],
    ["Damper spring", _PACKING, None, 1, None, 5, None, None],
    ["Strut spring", _COILING, "Coiler 3", None, 90, None, "12 mm", None],
    ["Strut spring", _TEMPERING, "Oven 2", None, None, 240, "420 C", 2.2],
    ["Strut spring", _PACKING, None, 10, None, 5, None, None],
]
_WORKS: dict[str, Rows] = {
    "Machines": [
        ["stage", "machine", "ready", "oven capacity (kg)", "needs"],
        [_COILING, "Coiler 1", None, None],
        [_COILING, "Coiler 2", _at(0, 7), None],
        [_COILING, "Coiler 3", None, None],
        [_TEMPERING, "Oven 1", None, 400],
        [_TEMPERING, "Oven 2", None, 600],
        [_GRINDING, "Grinder 1", None, None, "0.5 Operator"],
        [_GRINDING, "Grinder 2", None, None, "Operator"],
        [_PACKING, "Packing line", None, None, "Operator"],
    ],
    "Resources": [["resource", "count"], ["Operator", 2], ["Mandrel", 1]],
    "Stages": [
        ["stage", "transfer", "longest wait", "blocking", "unattended", "unbroken"],
        [_COILING, 10, 240, "no", "no", "no"],
        [_TEMPERING, 45, None, "no", "yes", "yes"],
        [_GRINDING, 10, None, "no", "no", "no"],
        [_PACKING, None, None, "no", "no", "no"],
    ],
    "Shifts": [
        ["stage", "machine", "days", "from", "to"],
        [None, None, "Mon-Fri", "06:00", "22:00"],
    ],
    "Breaks": [["stage", "machine", "from", "to"], [_GRINDING, "Grinder 1", _at(1, 6), _at(1, 8)]],
    "Setups": [
        ["stage", "machine", "from", "3 mm", "5 mm", "12 mm", "300 C", "420 C"],
        [_COILING, None, None, 20, 20, 35],
        [_COILING, None, "3 mm", 0, 30, 50],
        [_COILING, None, "5 mm", 25, 0, 45],
        [_COILING, None, "12 mm", 50, 40, 0],
        [_TEMPERING, None, "300 C", None, None, None, 0, 25],
        [_TEMPERING, None, "420 C", None, None, None, 40, 0],
    ],
    "Crews": [["stage", "crews"], [_COILING, 1]],
    "Settings": [
        ["setting", "value"],
        ["plan start", _at(0, 6)],
        ["time unit", "minutes"],
        ["rounding", "down"],
    ],
}


def template_bytes() -> bytes:
    guide = [[line] for line in _GUIDE.splitlines()]
    return workbook({"Orders": _ORDERS, "Routings": _ROUTINGS, **_WORKS, "Read me": guide})
