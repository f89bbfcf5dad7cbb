"""Orders and routings: the times that they give, and what is refused."""

import math
import pickle
import random
import warnings
from datetime import datetime
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest

import flowspan as fs
from flowspan._formats.export.meaning import differences

pytestmark = pytest.mark.filterwarnings("error")
INF = math.inf
ORDERS = "job,product,quantity\nA,Pin,600\nB,Clip,90\nC,pin,30"
ROUTINGS = """\
product,stage,machine,time a piece (s),pieces an hour,fixed time (min),family,size a piece
Pin,Coil,C1,2.5,,5,thin,
Pin,Coil,C2,,1200,,thin,
Pin,Bake,,,,40,low,0.5
Clip,Coil,C2,10,,,thick,
Clip,Bake,,,,60,high,2
Hook,Coil,,6,,,thick,
Hook,Bake,,,,45,warm,1"""
MACHINES = "stage,machine,capacity\nCoil,C1,\nCoil,C2,\nBake,Oven,400"
SETUPS = "stage,from,to,time\nCoil,thin,thick,7\nCoil,thick,thin,9\nBake,*,*,11"
SETTINGS = "plan start,2027-01-04 06:00\ntime unit,minutes"
TIMES = [[[30, 30], [INF, 15], [6.25, 1.5]], [[40], [60], [40]]]


@pytest.fixture
def works(book):
    def works(**sheets):
        usual = {"Orders": ORDERS, "Routings": ROUTINGS, "Machines": MACHINES, "Setups": SETUPS}
        sheets = usual | {"Settings": SETTINGS} | sheets
        return book(**{name: text for name, text in sheets.items() if text})

    return works


def times(shop):
    return [table.tolist() for table in shop.times]


def families(shop, stage):
    return [shop.family_names[stage][at] for at in shop.family[stage]]


def sheet(path, name):
    return [list(row) for row in openpyxl.load_workbook(path)[name].values]


def test_times_sizes_and_families_follow_from_the_routings(works):
    shop = fs.read(works())
    assert times(shop) == TIMES
    assert (shop.product, shop.quantity.tolist()) == (("Pin", "Clip", "Pin"), [600, 90, 30])
    assert (shop.size.tolist(), shop.capacity[1].tolist()) == ([300, 180, 15], [400])
    assert families(shop, 0) == ["thin", "thick", "thin"]
    assert families(shop, 1) == ["low", "high", "low"]
    assert list(shop.routings[1].values()) == ["Pin", "Coil", "C2", None, 1200, None, "thin", None]


def test_side_files_and_frames_give_the_same(read, tmp_path):
    shop = read(ORDERS, routings=ROUTINGS, machines=MACHINES)
    frames = [pd.read_csv(tmp_path / f"{name}.csv") for name in ("shop", "routings", "machines")]
    assert (times(shop), shop.time_unit) == (TIMES, "minutes")
    assert fs.read(frames[0], routings=frames[1], machines=frames[2]) == shop


def test_sheets_are_known_by_their_columns_in_any_language(book):
    path = book(
        Tabelle1="Auftrag,Artikel,Menge\n1,4711,120\n2,4712,30",
        Tabelle2="Artikel,Arbeitsgang,Maschine,Stückzeit (Std)\n4711,Sägen,S1,2\n4712,Sägen,S1,1",
    )
    assert times(fs.read(path)) == [[[14400], [1800]]]
    path = book(
        주문="주문번호,품목,수량\n가,핀,120", 라우팅="품목,공정,설비,시간당생산량\n핀,절단,톱,60"
    )
    assert times(fs.read(path)) == [[[120]]]


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("time a piece", "0.5", 300),
        ("seconds a piece", "3", 30),
        ("Run time (min/pc)", "2", 1200),
        ("hours per unit", "0.01", 360),
        ("cycle time", "6 s", 60),
        ("time a piece (mm:ss)", "1:30", 900),
        ("time a piece", "0:00:45", 450),
        ("pcs/h", "400", 90),
        ("Rate (pieces per minute)", "50", 12),
        ("fixed time (h)", "1.5", 90),
        ("fixed time (hh:mm)", "1:30", 90),
        ("setup time", "12", 12),
    ],
)
def test_ways_to_give_a_time(read, header, cell, minutes):
    routings = f"product,stage,{header}\nPin,Cut,{cell}"
    shop = read("job,product,qty\nA,Pin,600", routings=routings, time_unit="minutes")
    assert times(shop) == [[[minutes]]]


def test_headers_can_be_named(read):
    columns = {"SO": "job", "Mat": "product", "N": "quantity", "Te": "time a piece"}
    shop = read("SO,Mat,N\nA,Pin,4", routings="Mat,stage,Te\nPin,Cut,3", columns=columns)
    assert (times(shop), shop.time_unit) == ([[[12]]], None)


@pytest.mark.parametrize(
    ("header", "minutes"), [("cycle_time_s", 2), ("Run hrs", 7200), ("T", 120)]
)
def test_a_named_header_keeps_its_unit(read, header, minutes):
    routings, columns = f"product,stage,{header}\nPin,Cut,2", {header: "time a piece"}
    shop = read(
        "job,product,qty\nA,Pin,60", routings=routings, columns=columns, time_unit="minutes"
    )
    assert times(shop) == [[[minutes]]]


def test_the_decimal_mark_settles_a_quantity(read):
    shops = (
        read(
            "job,product,qty\nA,Pin,1.200", routings="product,stage,fixed\nPin,Cut,1", decimal=mark
        )
        for mark in ".,"
    )
    assert [shop.quantity[0] for shop in shops] == [1.2, 1200]


def test_steps_run_by_their_numbers(read):
    routings = "product,seq,stage,time a piece\nPin,20,Pack,1\nPin,10,Cut,2\nClip,10,Cut,3"
    assert read(ORDERS, routings=routings).stage_names == ("Cut", "Pack")


def test_a_named_machine_overrides_its_stage_and_a_stage_may_be_skipped(read):
    routings = "product,stage,machine,time a piece\nPin,Cut,*,2\nPin,Cut,C2,3\nPin,Pack,,1\n"
    shop = read(ORDERS, routings=routings + 'Clip,Cut,"C1, C3",1')
    assert shop.machine_names == (("C2", "C1", "C3"), ("Pack",))
    assert times(shop) == [[[1800, 1200, 1200], [INF, 90, 90], [90, 60, 60]], [[600], [INF], [30]]]


def test_setups_are_between_products_where_there_are_no_families(read):
    routings = "product,stage,time a piece\nPin,Cut,1\nPin,Dry,1\nClip,Cut,1\nClip,Dry,1"
    shop = read(ORDERS, routings=routings, setups="stage,from,to,time\nCut,Pin,Clip,5")
    assert (families(shop, 0), shop.family[1]) == (["Pin", "Clip", "Pin"], None)
    assert shop.setup[0].tolist() == [[0, 5], [0, 0]]


@pytest.mark.parametrize("unit", ["seconds", "minutes", "hours", "days"])
def test_times_are_exact_or_less_than_a_second_long(read, unit):
    draw, seconds = random.Random(1), {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
    rates, counts = ([draw.randint(1, 5000) for _ in range(200)] for _ in range(2))
    shop = read(
        "job,product,quantity\n" + "".join(f"J{at},P{at},{n}\n" for at, n in enumerate(counts)),
        routings="product,stage,pcs/h\n"
        + "".join(f"P{at},Cut,{r}\n" for at, r in enumerate(rates)),
        time_unit=unit,
    )
    for time, count, rate in zip(shop.times[0].ravel().tolist(), counts, rates):
        exact = Fraction(3600 * count, rate * seconds[unit])
        excess = (Fraction(str(time)) - exact) * seconds[unit]
        assert excess == 0 if (exact * 10**6).denominator == 1 else 0 < excess < 1


def routing(header, *cells):
    rows = "\n".join(f"Pin,Coil,{cell}" for cell in cells)
    return {"Routings": f"product,stage,{header}\n{rows}", "Machines": ""}


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Orders": ORDERS + "\nD,Clpi,5"}, "row 5: .* product 'Clpi'; did you mean 'Clip'"),
        ({"Orders": ORDERS + "\nD,,5"}, "row 5 has no product"),
        ({"Orders": ORDERS + "\nD,Pin,"}, "row 5, column 'quantity' is blank"),
        ({"Orders": ORDERS + "\nD,Pin,0"}, "row 5, column 'quantity' is 0"),
        ({"Orders": ORDERS + "\na,Pin,600"}, "row 5 repeats the order 'a' from .* row 2"),
        ({"Routings": ROUTINGS.replace("high,2", "high,401")}, "row 3: order 'B' .* holds 400"),
        ({"Orders": "job,product\nA,Pin"}, "no quantity column"),
        ({"Orders": "job,thing,quantity\nA,Pin,1"}, "no product column"),
        ({"Orders": "job,product,qty (1000s)\nA,Pin,1"}, "single pieces"),
        ({"Orders": "job,product,qty (kpcs)\nA,Pin,1"}, "single pieces"),
        ({"Own times": "job,Coil/C1\nZ,4"}, "'Own times' has 'Z', which is no order"),
        (routing("Output (1000 pcs/h)", 3), "is no unit"),
        (routing("k pcs/h", 3), "is no unit"),
        (routing("Queue time (min/pc)", 3), "no time a piece column"),
        (routing("machine,sec/pc,setup time", "C1,6,10", "C2,n/a,10"), "row 3 has 'n/a' where"),
        ({"Orders": ORDERS.replace("90", "1.200")}, "row 3.*'1.200' could be 1 thousand"),
        ({"Orders": ""}, "routings, but no orders"),
        ({"Routings": ""}, "orders, but there are no routings"),
        ({"Week": ORDERS, "Month": ORDERS, "Orders": ""}, "both hold orders; .*--sheet"),
        (routing("time", 3), "'time' could be for a piece or for the whole order"),
        (routing("time a piece (ms)", 3), "'ms' is no unit"),
        (routing("pieces a day", 3), "a working day"),
        (routing("pcs/h", 0), "row 2: no machine can do this step"),
        (routing("pcs/h,time a piece", "3,4"), "row 2 has both"),
        (routing("pcs/h,family", ",thin"), "row 2 has no time"),
        (routing("pcs/h", 3, 3), "row 3 has the product and machine of .* row 2"),
        (routing("machine,pcs/h,family", "C1,3,x", "C2,3,y"), "row 3 gives the family of 'Pin'"),
        (routing("machine,pcs/h,size a piece", "C1,3,1", "C2,3,2"), "row 3 gives the size"),
        ({"Machines": MACHINES.replace("capacity", "capacity (t)"),
          "Routings": ROUTINGS.replace("size a piece", "size a piece (kg)")}, "differ in unit"),
    ],
)  # fmt: skip
def test_what_is_refused(works, sheets, message):
    with pytest.raises(fs.InputError, match=message):
        fs.read(works(**sheets))


@pytest.mark.parametrize("header", ["time a piece (s)", "pieces an hour"])
def test_the_unit_of_pieces_is_not_that_of_plain_numbers(read, header):
    with pytest.raises(fs.InputError, match="--time-unit"):
        read(
            ORDERS,
            routings=f"product,stage,{header}\nPin,Cut,3\nClip,Cut,4",
            setups="from,to,time\nPin,Clip,20",
        )


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Routings": ROUTINGS.replace("high,2", "high,")}, "row 3: 'Clip' has no size a piece"),
        ({"Routings": ROUTINGS.replace("C2,10", "C2,0:10")}, "row 5.* hours and minutes"),
        ({"Orders": "job,product,quantity,size\nA,Pin,6,9"}, "the size is 9 as stated"),
        ({"Own times": "job,Coil/C1\nB,4"}, "row 3: 'B' has its times from sheet 'Own times'"),
        ({"Stock": "job,pallets\nA,4"}, "'Stock': ignored"),
        ({"Shipped": "job,product,quantity,due\nA,Pin,4,9"}, "'Shipped': ignored"),
        (
            {"Orders": "job,product,quantity,Bake\nA,Pin,6,9"},
            "'Bake': ignored, though it holds numbers",
        ),
        ({"Orders": "job,product,quantity,family\nA,Pin,6,thick"}, "the routing's family holds"),
        ({"Orders": "job,product,quantity (kg)\nA,Pin,6"}, "each kg counts as a piece"),
        ({"Routings": ROUTINGS.replace(",1200,,", ",,4,")}, "row 3: .* takes no time a piece"),
        ({"Routings": ROUTINGS.replace("Pin,Bake", ",Bake")}, "row 4.* the product above, 'Pin'"),
        ({"Routings": ROUTINGS.replace("Clip,Bake", "Clipp,Bake")}, "'Clipp', which no order has"),
        ({"Routings": ROUTINGS + "\nHook,Coil,C1,1,,,,"}, "row 9: the route is back in an"),
    ],
)
def test_what_is_doubted(works, sheets, message):
    with pytest.warns(UserWarning, match=message):
        assert fs.read(works(**sheets)).routings


def test_a_table_of_times_comes_before_routings(works):
    jobs = "job,Coil/C1,Bake/Oven\nA,1,2\nB,3,4\nC,5,6"
    with pytest.warns(UserWarning) as caught:
        shop = fs.read(works(Jobs=jobs, Setups=""))
    assert (times(shop)[1], shop.routings) == ([[2], [4], [6]], ())
    assert any("'Routings': ignored" in str(warning.message) for warning in caught)


def test_the_sheet_of_orders_can_be_chosen(works):
    path = works(Orders="", Week=ORDERS, Month=ORDERS + "\nD,Hook,10")
    with pytest.warns(UserWarning, match="'Week'"):
        assert fs.read(path, sheet="Month").product[-1] == "Hook"


def test_every_format_keeps_both_tables(works, tmp_path):
    plan = fs.solve(fs.read(works()), max_iterations=20).schedule
    for name in ("plan.json", "plan.xlsx"):
        fs.write(plan, tmp_path / name)
        assert fs.read_schedule(tmp_path / name) == plan
    assert b"products" not in pickle.dumps(plan) and pickle.loads(pickle.dumps(plan)) == plan
    path = tmp_path / "plan.xlsx"
    assert sheet(path, "Orders")[:2] == [["job", "product", "quantity"], ["A", "Pin", 600]]
    assert sheet(path, "Routings")[1] == ["Pin", "Coil", "C1", 2.5, None, 5, "thin", None]
    assert sheet(path, "Work lists")[0][2:5] == ["job", "product", "quantity"]
    edited = openpyxl.load_workbook(path)
    assert not {"Jobs", "Own times"} & set(edited.sheetnames)
    edited["Orders"]["C2"] = 120
    edited.save(path)
    assert times(fs.read(path))[0][0] == [10, 6]


def test_new_orders_need_only_their_rows(works, read, tmp_path):
    fs.write(fs.solve(fs.read(works()), max_iterations=20).schedule, tmp_path / "plan.xlsx")
    plan = fs.read_schedule(tmp_path / "plan.xlsx")
    rush = read("order,product,qty,due\nR,hook,50,2027-01-04 09:00", joins=plan.instance)
    after = fs.replan(plan, 10, new_jobs=rush, max_iterations=20).schedule
    shop = after.instance
    assert (fs.check(after), shop.routings) == ([], plan.instance.routings)
    assert [table[-1].tolist() for table in shop.times] == [[5, 5], [45]]
    assert (shop.product[-1], shop.size[-1], shop.due[-1], shop.release[-1]) == (
        "Hook",
        50,
        180,
        10,
    )
    assert shop.setup[1][shop.family[1][0], shop.family[1][-1]] == 11
    with pytest.raises(
        fs.InputError, match="row 2: there is no product 'Hok'; did you mean 'Hook'"
    ):
        read("job,product,quantity\nR,Hok,1", joins=shop)
    assert read("job,product,quantity\nR,Hook,401", joins=shop).quantity.tolist() == [400, 1]


def test_an_order_is_changed_by_cancelling_it_and_adding_it_again(works, read):
    plan = fs.solve(fs.read(works()), max_iterations=20).schedule
    again = read("job,product,quantity\nA,Pin,240", joins=plan)
    shop = fs.replan(plan, 0, cancelled=["A"], new_jobs=again, max_iterations=5).schedule.instance
    assert (shop.job_names, shop.quantity.tolist()) == (("B", "C", "A"), [90, 30, 240])
    with pytest.raises(fs.InputError, match="already has a job 'A'"):
        fs.replan(plan, 99, cancelled=["A"], new_jobs=again)


def test_a_new_order_may_skip_every_stage_that_has_families(read):
    routings = "product,stage,time a piece,family\nPin,Cut,6,\nPin,Bake,6,hot\nClip,Cut,6,"
    plan = fs.solve(read("job,product,quantity\nA,Pin,1", routings=routings)).schedule
    rush = read("job,product,quantity\nR,Clip,2", joins=plan)
    assert fs.replan(plan, 1, new_jobs=rush).objective == 18


def test_new_orders_may_bring_routings_in_another_unit(works, read, tmp_path):
    plan = fs.solve(fs.read(works()), max_iterations=20).schedule
    routings = "product,machine,fixed time,family\nRing,C1,0.5,thin\nCLIP,C1,2,thin"
    orders = "job,product,quantity\nR,Ring,1\nS,Clip,1\nT,Hook,100"
    with pytest.warns(
        UserWarning, match="'CLIP' replaces the plan's whole, and skips stage 'Bake'"
    ):
        rush = read(orders, routings=routings, joins=plan, time_unit="hours")
    shop = fs.replan(plan, 0, new_jobs=rush, max_iterations=20).schedule.instance
    assert shop.times[0][:5].tolist() == [*TIMES[0], [30, INF], [120, INF]]
    assert shop.times[0][5].tolist() == pytest.approx([10, 10], abs=0.01)
    assert [row["machine"] for row in shop.routings if row["product"] == "Clip"] == ["C1"]
    fs.write(shop, tmp_path / "after.xlsx")
    assert differences(fs.read(tmp_path / "after.xlsx"), shop) == []


@pytest.mark.parametrize("seed", range(12))
def test_a_workbook_holds_any_run_of_replans(works, read, tmp_path, seed):
    draw, path = random.Random(seed), tmp_path / "plan.xlsx"
    plan = fs.solve(fs.read(works()), max_iterations=20).schedule
    for step in range(1, 4):
        now, news = 12 * step, {}
        if draw.random() < 0.5:
            news["cancelled"] = [draw.choice(plan.instance.job_names)]
        if len(running := np.argwhere((plan.start < now) & (plan.end > now))):
            job, stage = running[0].tolist()
            news["ended"] = {(job, stage): plan.end[job, stage] + 3}
        text = draw.choice(
            [
                f"job,product,quantity\nR{step},{draw.choice(['Pin', 'Clip', 'Hook'])},77",
                f"job,Coil family,Bake family,size,C1,Oven\nR{step},thick,low,3,8,9",
            ]
        )
        with warnings.catch_warnings(action="ignore"):
            rush = read(text, joins=plan.instance)
            plan = fs.replan(plan, now, new_jobs=rush, max_iterations=20, **news).schedule
        fs.write(plan, path)
        copy = fs.read_schedule(path)
        assert (differences(copy.instance, plan.instance), fs.check(copy)) == ([], [])
        assert copy.end.tolist() == plan.end.tolist()
        plan = copy


def test_the_record_cannot_be_changed_apart_from_the_times(works):
    shop = fs.read(works())
    with pytest.raises(fs.InputError, match="would not change them"):
        shop.replace(quantity=[1, 2, 3])
    bare = shop.replace(routings=None)
    assert (bare.product, times(bare)) == ((None,) * 3, TIMES)
    assert shop.replace(stage_names=["X", "Y"]).routings[0]["stage"] == "X"
    assert shop.replace(times=shop.times, routings=shop.routings) == shop


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"product": ["P"], "quantity": [1]}, "routings has"),
        ({"routings": [["P", 0, 0]]}, r"routings\[0\] is .*; give a dict"),
        ({"routings": [{"product": "P", "stage": 1}]}, "the stage is 1"),
        ({"routings": [{"product": "P", "stage": 0, "rate": 1}]}, "'rate' is not a key"),
        ({"routings": [{"product": "P", "stage": 0, "pieces_an_hour": 5}]}, "needs a time_unit"),
        ({"routings": [{"product": "P", "stage": "S1", "fixed_time": -1}]}, "fixed_time is -1"),
        ({"routings": [{"product": "P", "stage": 0}] * 2}, r"of routings\[0\]"),
    ],
)
def test_a_bad_record_is_refused(keys, message):
    with pytest.raises(fs.InputError, match=message):
        fs.Instance([[[1]]], **keys)


CLOCK = {"plan_start": "2027-01-04 06:00", "time_unit": "hours"}


@pytest.mark.parametrize("day", ["2027-01-05", "5.1.2027", "Jan 5 2027", "2027년 1월 5일"])
def test_a_due_date_with_no_time(read, day):
    text = f"job,due,Cut\nA,{day},1\nB,2027-01-05 00:00,1\nC,Jan 5 2027 1am,1\nD,7,1\nE,2 h,1"
    with pytest.warns(UserWarning, match="row 2, column 'due': .* has no time.*00:00.*--due-at"):
        assert read(text, **CLOCK).due.tolist() == [18, 18, 19, 7, 2]
    for at, hours in (("17:30", 35.5), ("24:00", 42), ("00:00", 18)):
        assert read(text, due_at=at, **CLOCK).due.tolist() == [hours, 18, 19, 7, 2]


def test_due_at_moves_date_cells_but_not_a_saved_midnight(book, tmp_path):
    def dated(made):
        made["Jobs"]["B2"], made["Jobs"]["B3"] = datetime(2027, 1, 4), datetime(2027, 1, 5, 9)

    path = book(dated, Jobs="job,due,Cut\nA,,1\nB,,1")
    shop = fs.read(path, due_at="24:00", **CLOCK)
    assert shop.due.tolist() == [18, 27]
    fs.write(shop, path)
    openpyxl.load_workbook(path).save(path)
    assert fs.read(path) == fs.read(path, due_at="17:00") == shop
    with pytest.raises(fs.InputError, match="due_at is '25:00'; give a time of day"):
        fs.read(path, due_at="25:00")
