"""Tables in the layouts that other systems export."""

import json
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest

import flowspan as fs
from flowspan._formats.columns import declared, spoken
from flowspan._formats.sheets.surveyor import Surveyor
from support import flowspan_here

pytestmark = pytest.mark.filterwarnings("error")
MINUTES, HOURS, LATE = "--time-unit minutes", "--time-unit hours", "--objective total_tardiness"
MONDAY = "--plan-start '2027-01-04 00:00'"
CASES = [
    # The file and its flags; the objective, or None if it is refused; the one message.
    ("rounding-overnight.csv --routings --shifts --plan-start '2027-01-08 08:00'", 479.99, ""),
    (f"compact-date-8.csv {LATE}", None, "--plan-start"),
    (f"compact-date-8.csv {LATE} {MONDAY} --due-at 00:00", 360, ""),
    (f"compact-date-6.csv {LATE}", None, "'270106' may be a date"),
    (f"compact-date-6.csv {LATE} {MONDAY}", 360, "'270106' has no time"),
    (f"compact-date-12.csv {LATE} {MONDAY}", 360, ""),
    ("minutes-seconds.csv", 75.5, "'40:00' is read as minutes and seconds"),
    (f"fixed-time-tick.csv --routings {MINUTES}", 130, ""),
    (f"fixed-time-tick.csv --routings {MINUTES} --column 'Operation Time=time a piece'", 130, ""),
    ("unit-for-each-row.csv", 225, ""),
    ("base-quantity.csv --routings", 60, ""),
    ("rate-in-kg.csv --routings", 180, ""),
    ("rate-in-packs.csv --routings", 180, ""),
    ("closed-day.csv --shifts --plan-start '2027-01-08 13:00'", 15, "row 3 .* 24 hours"),
    (f"shutdown-last-day.csv --breaks {MONDAY}", 55, "ends as '2027-01-06' begins"),
    ("finished-orders.csv", 20, "1 'Done', 1 'Cancelled'"),
    ("finished-orders.csv --strict", 20, "1 'Done', 1 'Cancelled'"),
    ("ruled-list.csv", 50, ""),
    (f"one-machine.csv {LATE}", 1, ""),
    ("setup-beside-run.csv", 10, ""),
    ("job-ready-time.csv", 14, ""),
    (f"not-capable.csv --routings {HOURS}", 10, ""),
    (f"zero-rate.csv --routings {HOURS}", 10, ""),
    ("japanese-steps.csv --routings --objective total_flow_time", 35, ""),
    (f"midnight-due.csv --plan-start '2027-01-15 08:00' {HOURS} --due-at 17:00 {LATE}", 0, ""),
    ("machine-speed.csv --routings --machines --objective total_flow_time", 120, ""),
    ("outside-step.csv --machines", 16, ""),
    ("units-below-header.csv", 35, ""),
]
ORDER = "job,product,quantity\nA,Pin,200"


@pytest.mark.parametrize(("command", "objective", "message"), CASES, ids=[c[0] for c in CASES])
def test_the_result_is_right_or_a_message_names_the_cell(solve_case, command, objective, message):
    done, messages = solve_case(f"{command} --max-iterations 2000")
    assert len(messages) == bool(message) and re.search(message, "".join(messages))
    assert (json.loads(done.stdout)["objective"] if done.stdout else None) == objective


@pytest.mark.parametrize(
    ("headers", "cells", "minutes"),
    [
        ("time a piece (min/100)", "30", 60),
        ("h/1000 pcs", "5", 60),
        ("cycle time (min) per 100", "30", 60),
        ("time per 100 (s)", "1800", 60),
        ("min/kg", "0.3", 60),
        ("output (trays/min)", "4", 50),
        ("time a piece,unit,base quantity", "0.5,H,100", 60),
        ("setup time,setup unit,time a piece,unit", "1,HOURS,30,SEC", 160),
        ("setup time,unit,time a piece,unit", "1,H,30,SEC", 160),
        ("setup time,time a piece,run time unit", "30,1,HOURS", 12030),
        ("setup time,unit,time a piece", "1,H,2", 460),
        ("time a piece (min),unit", "2,MIN", 400),
        ("setup time (min),fixed time (h),min/pc", "5,1,1", 265),
        ("min/pc,pcs/h", "0,100", 120),
        ("min/pc,pcs/h", "2,0", 400),
        ("min/pc,fixed time", "7,yes", 7),
    ],
)
def test_routings_and_long_tables_work_a_time_out_alike(read, headers, cells, minutes):
    shop = read(ORDER, routings=f"product,stage,{headers}\nPin,Cut,{cells}", time_unit="minutes")
    assert shop.times[0].item() == minutes
    shop = read(f"job,stage,quantity,{headers}\nA,Cut,200,{cells}", time_unit="minutes")
    assert shop.times[0].item() == minutes


def test_a_unit_of_quantity_is_no_unit_of_time_and_a_price_is_no_rate(read):
    routings = "product,stage,min/pc,unit,rate (EUR/h)\nPin,Cut,1,m,80"
    with pytest.warns(UserWarning) as caught:
        assert read(ORDER, routings=routings).times[0].item() == 200
    assert len(caught) == 2
    with pytest.raises(fs.InputError, match="not in 't', as the rates are"):
        read("job,product,quantity (kg)\nA,Pin,2", routings="product,stage,t/h\nPin,Cut,1")
    with pytest.raises(fs.InputError, match="row 3, column 'unit' is 'WK'"):
        read("job,stage,time,unit\nA,Cut,1,HR\nB,Cut,1,WK")


def test_a_row_for_the_stage_does_not_bring_a_barred_machine_back(read):
    routings = "product,stage,machine,capable,min/pc\nPin,Cut,,yes,1\nPin,Cut,M1,no,\nTotal,,,,1"
    with pytest.warns(UserWarning, match="left out 'Total'"):
        shop = read(ORDER, routings=routings, machines="stage,machine\nCut,M1\nCut,M2")
    assert shop.times[0].tolist() == [[np.inf, 200]]
    with pytest.raises(fs.InputError, match="row 3: no machine can do this step of 'A'"):
        read("job,stage,time,capable\nA,Cut,1,1\nA,Weld,1,0")


@pytest.mark.parametrize("shares", [("50%", "100%"), ("50", "100"), ("0.5", "")])
def test_efficiency_is_kept_through_a_workbook_and_for_new_orders(read, tmp_path, shares):
    machines = "stage,machine,efficiency\nCut,M1,{}\nCut,M2,{}".format(*shares)
    shop = read(ORDER, routings="product,stage,min/pc\nPin,Cut,1", machines=machines)
    fs.write(shop, tmp_path / "shop.xlsx")
    new = read("job,product,quantity\nB,Pin,3", joins=fs.read(tmp_path / "shop.xlsx"))
    assert (shop.times[0].tolist(), new.times[0].tolist()) == ([[400, 200]], [[6, 3]])
    assert read("job,Cut\nA,3", machines=machines).times[0].tolist() == [[6, 3]]


def test_nothing_queues_in_an_unlimited_stage_even_in_lots(read):
    shop = read(
        "job,product,quantity,lot size\nA,Pin,200,50",
        routings="product,stage,fixed time\nPin,Plate,9",
        machines="stage,machine count\nPlate,unlimited",
    )
    assert fs.solve(shop, max_iterations=100).objective == 9


def test_other_tables_may_name_a_job_that_is_done(read):
    with pytest.warns(UserWarning, match="by their status: 1 'Finished'"):
        shop = read("job,status,Cut,after\nA,Finished,1,\nB,Open,2,A", jobs="job,due\nA,1\nB,5")
    assert (shop.job_names, shop.due.tolist()) == (("B",), [5])


@pytest.mark.parametrize("due", ["2701051200", "1799150400", "05012027"])
def test_digits_that_may_be_a_date_are_never_a_time_in_silence(read, due):
    with pytest.raises(fs.InputError, match=f"'{due}' may be a date"):
        read(f"job,time,due\nA,1,{due}")
    assert read(f"job,time (min),due (min)\nA,1,{due}").due.item() == int(due)


def test_a_closed_day_has_no_shift(read):
    shifts = "days,from,to\nMon-Fri,08:00,16:00\n{},closed,closed"
    options = {"plan_start": "2027-01-08 13:00"}
    shop = read("job,time (h)\nA,7", shifts=shifts.format("Sat"), **options)
    assert fs.solve(shop).objective == 71
    with pytest.raises(fs.InputError, match="row 3 has no hours, but the machine works"):
        read("job,time (h)\nA,7", shifts=shifts.format("Fri"), **options)


def test_times_that_were_rounded_down_survive_a_workbook(read, tmp_path):
    routings, shifts = "product,stage,pcs/h\nPin,Cut,450", "from,to,every\n0,480,1440"
    shop = read(ORDER, routings=routings, shifts=shifts, time_unit="minutes")
    fs.write(shop, tmp_path / "shop.xlsx")
    assert fs.read(tmp_path / "shop.xlsx").times[0].item() == shop.times[0].item() == 26.66


@pytest.mark.parametrize("code", ['_(* #,##0.0_)"h"_);_(* (#,##0.0)', '0"\u00a0h"', "0 [$h]"])
def test_units_in_formats(book, code):
    def change(made):
        made["Jobs"]["B2"].number_format = code

    shop = fs.read(book(change, Jobs="job,Cut,Weld (min)\nA,2,5"), time_unit="minutes")
    assert shop.times[0].item() == 120


LEFT_OUT = [
    "job,stage,time (min),Make ready\nA,Cut,5,1\nA,Weld,5,2",
    "job,stage,time,Qty\nA,Cut,5,10\nB,Cut,5,20",
    "job,stage,quantity,time (min)\nA,Cut,200,30",
    "job,stage,time,Colour\nA,Cut,5,red\nB,Cut,5,red",
    "job,stage,machine,time,OK?\nA,Cut,M1,5,Y\nA,Cut,M2,5,N",
    "job,stage,time,Mass unit's code\nA,Cut,5,H\nB,Cut,5,MIN",
    "job,stage,time,Req due\nA,Cut,5,9\nB,Cut,5,8",
    "job,stage,time,Routing seq\nA,Weld,5,20\nA,Cut,5,10",
]


@pytest.mark.parametrize("text", LEFT_OUT)
def test_the_advice_for_a_column_left_out_works_when_followed(tmp_path, text):
    def shop(*flags):
        with warnings.catch_warnings():
            warnings.simplefilter("always")
            done = flowspan_here("convert", tmp_path / "a.csv", tmp_path / "a.json", *flags)
        assert done.returncode == 0, done.stderr
        return fs.read(tmp_path / "a.json"), done.stderr

    (tmp_path / "a.csv").write_text(text)
    before, warning = shop()
    as_meant, as_ignored = map(
        shlex.split, re.findall("add (--column .*?)(?:;|$)", warning.strip())
    )
    assert shop("--strict", *as_ignored) == (before, "")
    after, warning = shop("--strict", *as_meant)
    assert after != before and not warning
    assert flowspan_here("inspect", tmp_path / "a.csv", "--strict").returncode == 2


def test_a_meaning_with_no_effect_is_refused(read):
    with (
        pytest.raises(fs.InputError, match=r"'x' has no effect as the capacity.*of machines"),
        pytest.warns(),
    ):
        read("job,stage,time,x\nA,Cut,1,2", columns={"x": "capacity"})


def test_all_faults_come_in_one_run_and_none_follows_from_another(read):
    orders = "job,product,quantity,due\nA,Pin,lots,soon\nB,Pni,1,\nC,Clip,1,\nD,Pin,-1.50,"
    with pytest.raises(fs.InputError) as caught:
        read(orders, routings="product,stage,min/pc\nPin,Cut,1\nClip,Cut,fast")
    lines = str(caught.value).splitlines()
    quoted = ["'fast'", "'lots'", "'soon'", "'-1.50'", "'Pni'"]
    assert len(lines) == len(quoted) and all(map(str.__contains__, lines, quoted))
    with pytest.raises(fs.InputError) as caught:
        read("job,time\n" + "".join(f"J{job},bad{job}\n" for job in range(50)))
    assert len(str(caught.value).splitlines()) == 21


def test_a_file_of_flags_stands_for_them(tmp_path):
    (tmp_path / "a.csv").write_text("Nr #,Run\n@A,2")
    flags = "# The nightly export\n--column 'Nr #=job'\n--column \"Run=time (h)\" --strict\n"
    (tmp_path / "erp.txt").write_text(flags, "utf-8-sig")
    done = flowspan_here(
        "solve", tmp_path / "a.csv", "--json", f"@{tmp_path}/erp.txt", *MINUTES.split()
    )
    assert json.loads(done.stdout)["objective"] == 120
    assert flowspan_here("solve", tmp_path / "a.csv", "@missing.txt").returncode == 2


def test_the_manual_has_the_declared_columns():
    manual = (Path(__file__).parents[2] / "docs" / "files.md").read_text("utf-8")
    listed = re.findall(r"^\| `([a-z ]+)` \| (.*) \|$", manual.split("### All columns")[1], re.M)
    assert listed[: len(declared())] == [
        (spoken(name), f"{own.about} | {own.type} | {spoken(', '.join(own.tables))}")
        for name, own in declared().items()
    ]


def test_one_bad_date_does_not_turn_the_others_into_times(read):
    options = {"plan_start": "2027-01-04", "due_at": "00:00"}
    shop = read("job,time (h),due\nA,1,20270105.0\nB,1,00000000\nC,1,99991231", **options)
    assert shop.due.tolist() == [24, np.inf, np.inf]
    with pytest.raises(fs.InputError, match="has dates, and '20271305'"):
        read("job,time (h),due\nA,1,20270105\nB,1,20271305", **options)


def test_work_that_is_done_still_tells_of_its_job_and_of_the_shop(read):
    rows = "A,Cut,Saw,3,Done,10\nA,Weld,Arc,4,Open,\nB,Cut,Saw,5,Open,\nC,Cut,Old,,Cancelled,soon"
    sides = {"breaks": "machine,from,to\nOld,0,1", "setups": "stage,from,to,time\nCut,C,B,9"}
    with pytest.warns(UserWarning, match="by their status"):
        shop = read(f"job,stage,machine,time,status,due\n{rows}", **sides)
    assert (shop.job_names, shop.due.tolist()) == (("A", "B"), [10, np.inf])
    assert fs.solve(shop).objective == 5


def test_a_converted_time_does_not_spill_out_of_its_shift(read):
    rows = "".join(f"{job},160,MIN\n" for job in "ABC")
    shop = read(f"job,time,unit\n{rows}", shifts="from,to,every\n0,8,24", time_unit="hours")
    assert fs.solve(shop).objective == pytest.approx(8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,time,unit\nA,2,H\nB,4,", "row 3, column 'unit' is blank"),
        ("job,time (min),unit\nA,2,H", "is 'H', but 'time .min.' is in minutes"),
        ("job,stage,time,status\nA,Cut,3,Cancelled\nA,Weld,4,", "row 3, column 'status' is blank"),
        ("job,Cut (min/100),quantity\nA,30,200", "depends on a quantity"),
        ("job,stage,time,efficiency\nA,Cut,3,50%", "move it to a table of machines"),
    ],
)
def test_a_strict_reading_guesses_nothing(read, text, message):
    with pytest.raises(fs.InputError, match=message):
        read(text, time_unit="minutes", strict=True)


@pytest.mark.parametrize(
    ("text", "columns", "minutes"),
    [
        ("job,time (mm:ss)\nA,20:30", None, 20.5),
        ("job,time (h:mm)\nA,20:30", None, 1230),
        ("job,Expected Duration,stage\nA,20:30,C", {"Expected Duration": "time (mm:ss)"}, 20.5),
        ("job,stage,quantity,time\n,,pcs,min/100\nA,Cut,200,30", None, 60),
        ("Manufacturing Order,Work Order,Work Center,Duration (min)\nMO1,Cut,Saw,7", None, 7),
        ("job,Complete (min)\nA,1", None, 1),
    ],
)
def test_a_strict_reading_takes_what_is_stated(read, text, columns, minutes):
    assert read(text, columns=columns, strict=True).times[0].item() == minutes


def test_a_comment_does_not_hide_the_unit_of_an_ods_cell():
    surveyor = Surveyor({})
    surveyor.follow(
        "content.xml",
        b'<table:table table:name="Jobs"><table:table-row>'
        b'<table:table-cell office:value-type="float" office:value="2">'
        b"<office:annotation><text:p>Ask first</text:p></office:annotation><text:p>2 h</text:p>"
        b"</table:table-cell></table:table-row></table:table>",
    )
    assert surveyor.marks["Jobs"].units == {(0, 0): "hours"}
