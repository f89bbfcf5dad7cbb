"""Instances from tables, as people save them."""

import re
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlwt

import flowspan as fs

LONG = """job,stage,machine,time,due
007,성형,F1,1.5,10
007,성형,F2,2,10
007,Oven,H1,3,
B,성형,F2,4.25,
"""
WIDE = "job,due,성형/F1,성형/F2,Oven/H1\n007,10,1.5,2,3\nB,,,4.25,\n"
EXPECTED = fs.Instance(
    [[[1.5, 2], [None, 4.25]], [[3], [None]]],
    due=[10, None],
    job_names=["007", "B"],
    stage_names=["성형", "Oven"],
    machine_names=[["F1", "F2"], ["H1"]],
)
HEADER = "job,stage,machine,time\n"


HABITS = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "tabs": lambda text: text.replace(",", "\t"),
    "a stated separator": lambda text: "sep=|\n" + text.replace(",", "|"),
    "a title": lambda text: "Order, week 3\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,,,\n\n"),
    "Windows lines": lambda text: text.replace("\n", "\r\n"),
    "old Mac lines": lambda text: text.replace("\n", "\r"),
    "stray spaces": lambda text: text.replace(",", " ,\u00a0"),
    "other headers": lambda text: text.replace("job", "Order No.").replace("due", "DUE_DATE"),
    "a row repeated": lambda text: text + text.splitlines()[1],
    "the header repeated": lambda text: text + text.splitlines()[0],
    "an empty first column": lambda text: "".join(f",{line}\n" for line in text.splitlines()),
}


@pytest.mark.filterwarnings("ignore:.*repeats the time")
@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("text", [LONG, WIDE], ids=["long", "wide"])
def test_habits_of_saving(read, text, habit):
    assert read(HABITS[habit](text)) == EXPECTED


@pytest.mark.filterwarnings("ignore:.*guessed the code page")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp949"]
)
def test_encodings(read, encoding):
    assert read(LONG, encoding) == EXPECTED


@pytest.mark.parametrize(
    "name", ["Müller", "Ärger", "Größe", "café", "Öfen €", "pièce n°2", "AÇÃO", "OPERAÇÕES"]
)
def test_cp1252_is_not_taken_for_korean(read, name):
    with pytest.warns(UserWarning, match="line 2: guessed the code page cp1252.*--encoding"):
        assert read(f"{HEADER}{name},s,m,1\n", "cp1252").job_names == (name,)


def test_another_code_page_must_be_named(read):
    text = f"{HEADER}Пружина,s,m,1\n"
    with pytest.raises(fs.InputError, match="--encoding"):
        read(text, "cp1251")
    assert read(text, "cp1251", encoding="cp1251").job_names == ("Пружина",)


def test_other_letter_case_is_the_same_name(read):
    assert read(LONG.replace("B,성형,F2", "B,성형,f2")) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            HEADER + "a,s,m,1\na,s,m,2",
            "row 3 gives the time of job 'a' on 'm' as 2, but row 2 gives 1",
        ),
        (HEADER + "a,s,m,soon", "row 2, column 'time' is 'soon'"),
        (HEADER + "a,s,m,-1", "row 2, column 'time' is '-1'"),
        (HEADER + "a,s,m,nan", "row 2, column 'time' is 'nan'"),
        (HEADER + "a,s,m,1,5", "row 2 has more cells than the header"),
        (HEADER + 'a,s,m,"1,234"', "could be 1234 or 1.234"),
        (HEADER + 'a,s,m,"1\nb,s,m,2', "check its quotes"),
        (HEADER + ",s,m,1", "row 2, column 'job' has no name"),
        (HEADER + "a,s,m,", "job 'a' has no time on any machine"),
        (HEADER + "a,s,m,1\nb,t,n,1", "no job shows whether stage 's' comes before 't'"),
        (HEADER + "a,s,m,1\nb,s,m,0:30", "unit is unknown"),
        (HEADER, "no jobs"),
        ("job,stage,machine,pt\na,s,m,1", "no time column"),
        ("job,stage,machine,time,duration\na,s,m,1,2", "both 'time' and 'duration'"),
        ("job,stage,machine,time,due (days)\na,s,m,30,2", "column 'time' has no unit"),
        ("job,s/m,M1\na,1,2", "the stage of column 'M1' is unknown"),
        ("job,due,s/m\na,2027-01-04,1", "needs a start"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(read, text, message):
    with pytest.raises(fs.InputError, match=re.escape(message)):
        read(text)


def test_stage_order_is_reconciled_or_stated(read):
    assert read(HEADER + "a,s,m,1\na,u,o,1\nb,t,n,1\nb,u,o,1\nc,s,m,1\nc,t,n,1").stage_names == (
        "s",
        "t",
        "u",
    )
    assert read(HEADER + "a,s,m,1\nb,t,n,1", stages=["t", "s"]).stage_names == ("t", "s")


@pytest.mark.parametrize(
    "columns",
    [{"ch": "job", "mc": "machine", "pt": "time"}, {"job": "ch", "machine": "mc", "time": "pt"}],
)
@pytest.mark.parametrize(
    "machines",
    [
        "machine,stage\nE1,melt\nC1,cast",
        {"cast": ["C1"], "melt": ["E1"], "order": ["melt", "cast"]},
    ],
)
def test_mapped_columns_and_a_table_of_machines(read, columns, machines):
    shop = read("ch,mc,pt\na,E1,5\na,C1,7\nb,C1,2", columns=columns, machines=machines)
    assert (shop.stage_names, fs.solve(shop).objective) == (("melt", "cast"), 12)


@pytest.mark.parametrize(
    "text",
    [
        ",Press,,Oven\njob,P1,P2,O1\na,1,2,3",
        "job,Press-1,Press-2,Oven-1\na,1,2,3",
        "job,Press: 1,Press: 2,Oven: 1\na,1,2,3",
    ],
)
def test_ways_to_head_a_wide_table(read, text):
    shop = read(text)
    assert (shop.stage_names, shop.machines) == (("Press", "Oven"), (2, 1))


def test_columns_and_rows_left_out_are_reported(read):
    with pytest.warns(UserWarning, match="--column 'Due dt=due'"):
        assert read("job,stage,machine,time,Due dt\na,s,m,1,5").due is None
    with pytest.warns(UserWarning, match="left out 'Total'"):
        assert read(WIDE + "Total,,1.5,6.25,3") == EXPECTED


def test_side_tables(read):
    shop = read(
        "job,s/m,s/n\na,1,2\nb,3,4",
        jobs="job,family,weight\na,x,2\nb,y,",
        machines="machine,ready\nn,5",
        setups="stage,machine,from,to,time\ns,n,x,y,7\ns,,x,y,3\ns,,,x,1",
        crews="stage,crews\ns,1",
        breaks="machine,start,end\nm,2,4\n,8,9",
    )
    assert shop.setup[0].tolist() == [[[0, 3], [0, 0]], [[0, 7], [0, 0]]]
    assert [spans.tolist() for spans in shop.breaks[0]] == [[[2, 4], [8, 9]], [[8, 9]]]
    assert np.concatenate(
        [shop.weight, shop.ready[0], shop.initial_setup[0], shop.crews]
    ).tolist() == [2, 1, 0, 5, 1, 0, 1]


@pytest.mark.parametrize(
    ("due", "options"),
    [
        ("2027-02-01 12:00", {}),
        ("2027. 2. 1. 오후 12:00", {}),
        ("1 Feb 2027 12:00", {}),
        ("01.02.2027 12:00", {}),
        ("01/02/2027 12:00", {"day_first": True}),
        ("2/1/27 12:00 PM", {"day_first": False}),
        ("4", {}),
    ],
)
def test_dates_as_text(read, due, options):
    shop = read(
        f"job,due,s/m\na,{due},1:30", plan_start="2027-02-01 08:00", time_unit="hours", **options
    )
    assert (shop.due.item(), shop.times[0].item()) == (4, 1.5)


def test_day_and_month_need_evidence(read):
    clock = {"plan_start": date(2027, 1, 1), "time_unit": "days"}
    with pytest.raises(fs.InputError, match=r"row 2, column 'due'.*either way round"):
        read("job,due,s/m\na,01/02/2027,1", **clock)
    assert read("job,due,s/m\na,01/02/2027,1\nb,13/01/2027,1", **clock).due.tolist() == [31, 12]


def test_units_in_headers(read):
    shop = read("job,stage,machine,time (min),due [h]\na,s,m,30,2")
    assert (shop.time_unit, shop.times[0].item(), shop.due.item()) == ("minutes", 30, 120)


def workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def test_dates_and_durations_in_cells(tmp_path):
    rows = [
        ["job", "due", "s/m", "s/n"],
        [7, datetime(2027, 1, 5, 8), time(1, 30), timedelta(hours=26)],
    ]
    shop = fs.read(
        workbook(tmp_path / "a.xlsx", rows), plan_start="2027-01-04 08:00", time_unit="h"
    )
    assert (shop.job_names, shop.due.item(), shop.times[0].tolist()) == (("7",), 24, [[1.5, 26]])


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_a_formula_without_a_result_does_not_bar_a_machine(tmp_path, cell):
    with pytest.raises(fs.InputError, match="sheet 'Sheet', row 2, column 's/n' has a formula"):
        fs.read(workbook(tmp_path / "a.xlsx", [["job", "s/m", "s/n"], ["a", 1, cell]]))


@pytest.mark.parametrize("text", [LONG, WIDE], ids=["long", "wide"])
def test_frames_and_every_kind_of_workbook(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    frame = pd.read_csv(tmp_path / "a.csv", dtype={"job": str})
    frame.to_excel(tmp_path / "a.xlsx", index=False, startrow=2, startcol=1)
    frame.to_excel(tmp_path / "a.ods", index=False)
    book = xlwt.Workbook()
    sheet = book.add_sheet("orders")
    for at, cell in np.ndenumerate(np.vstack([frame.columns, frame.astype(object).fillna("")])):
        sheet.write(*at, cell)
    book.save(tmp_path / "a.xls")
    polars = pl.read_csv(tmp_path / "a.csv", schema_overrides={"job": pl.String})
    for source in (
        frame,
        frame.set_index("job"),
        polars,
        *(tmp_path / f"a.{end}" for end in ("xlsx", "xls", "ods")),
    ):
        assert fs.read(source) == EXPECTED


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("hours", "2", 120),
        ("time_min", "2", 2),
        ("time", "1h 30m", 90),
        ("time", "30분", 30),
        ("t (mm:ss)", "05:30", 5.5),
    ],
)
def test_stated_units_are_converted(read, header, cell, minutes):
    shop = read(
        f"job,stage,machine,{header}\na,s,m,{cell}", time_unit="min", columns={header: "time"}
    )
    assert shop.times[0].item() == minutes


@pytest.mark.parametrize("due", ["46392", "27.01.05", "12:00"])
def test_a_date_in_disguise_is_refused(read, due):
    with pytest.raises(fs.InputError, match="row 2, column 'due'"):
        read(f"job,due,s/m\na,{due},1", plan_start="2027-01-04 08:00", time_unit="minutes")


@pytest.mark.filterwarnings("ignore:.*ignored")
@pytest.mark.parametrize(
    "text",
    [
        "Plan,Week 12,,Author: Kim\njob,Cut/C1,Cut/C2,Oven/O1\na,1,2,3",
        ",Cut,,Oven,\njob,C1,C2,O1,Qty\na,1,2,3,500",
        "job,Cut/C1,Cut/C2,Oven/O1,Customer P/O\na,1,2,3,4711",
    ],
)
def test_titles_and_other_columns_are_not_machines(read, text):
    assert read(text).machine_names == (("C1", "C2"), ("O1",))


def test_a_stray_nul_is_not_utf_16_and_wide_letters_are_the_same_name(read):
    with pytest.raises(fs.InputError, match="not text"):
        read(LONG.replace("B", "B\0"))
    assert read(LONG.replace("B,성형,F2", "B,성형,Ｆ２")) == EXPECTED


def test_a_column_for_a_whole_stage(read):
    shop = read("job,Cut,Oven\na,1,3", machines={"Cut": ["C1", "C2"], "Oven": ["O1"]})
    assert [table.tolist() for table in shop.times] == [[[1, 1]], [[3]]]


def test_an_unread_column_does_not_decide_the_decimal_mark(read):
    with pytest.warns(UserWarning, match="'rev'"):
        assert read("job;stage;machine;time;rev\na;s;m;1,250;1.2").times[0].item() == 1.25


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (HEADER + "a,s,m,1\na,t,n,1\na,s,o,1", {}, "row 4: the route is back in an earlier"),
        (HEADER + "a,s,m,1\na,t,n,1\nb,t,n,1\nb,s,m,1", {}, "each route follows its own rows"),
        (HEADER + "a,s,m-1,1", {"machines": {"s": ["m1"]}}, "added 'm-1' to stage 's'"),
        (
            "job,family,s/m\na,blue,1",
            {"setups": "from,to,time\nbleu,blue,1"},
            "did you mean 'blue'",
        ),
    ],
)
def test_likely_slips_are_reported(read, text, options, warning):
    with pytest.warns(UserWarning, match=warning):
        read(text, **options)


def test_setup_matrices(read):
    jobs = "job,family,s/m\na,red,1\nb,blue,1"
    assert read(jobs, setups=",red,blue\nred,,5\nblue,7,").setup[0].tolist() == [[0, 5], [7, 0]]
    with pytest.raises(fs.InputError, match="no changeover to any job's family"):
        read(jobs, setups="family,setup time\nred,5\nblue,7")


def test_further_sheets_are_told_apart(tmp_path):
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", [["job", "s/m", "s/n"], ["a", 4]]))
    book.active.merge_cells("B2:C2")
    book.copy_worksheet(book.active).sheet_state = "hidden"
    sheets = {
        "Orders": [["job", "due", "buyer"], ["a", 9, "Kim"]],
        "Shifts": [["machine", "from", "to"], ["m", 0, 8]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(UserWarning) as caught:
        shop = fs.read(tmp_path / "a.xlsx")
    assert (shop.times[0].tolist(), shop.due.item(), shop.breaks[0][0].size) == ([[4, 4]], 9, 0)
    assert [
        word for w in caught for word in ("hidden", "Shifts", "buyer") if word in str(w.message)
    ] == ["hidden", "Shifts", "buyer"]
