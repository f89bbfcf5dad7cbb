import json

import pytest
from python_calamine import CalamineWorkbook

import flowspan as fs
from flowspan._formats.sheets.workbook_reader import read_workbook
from support import flowspan, flowspan_here


@pytest.fixture(autouse=True)
def _with_a_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shop = fs.Instance(
        [[[30, 40]] * 4, [[10]] * 4],
        due=[500, 500, 70, 500],
        job_names=["a", "b", "c\x1b", "=d"],
        time_unit="minutes",
    )
    fs.write(fs.Schedule.from_sequences(shop, [[[0, 1, 2], [3]], [[0, 3, 1, 2]]]), "plan.xlsx")


def replanned(*flags):
    done = flowspan(
        "replan", "plan.xlsx", "--now", "1", "--max-iterations", "200", "--json", *flags
    )
    found = json.loads(done.stdout)
    return found["objective"], found["moves"], found["unmoved_objective"]


def test_a_replan_counts_its_moves():
    assert replanned("--max-moves", "0") == replanned("--freeze", "1.5h") == (100, 0, 100)
    assert replanned("--freeze", "0:30") == (90, 1, 100)
    done = flowspan("replan", "plan.xlsx", "--now", "1", "--freeze", "soon")
    assert done.returncode == 2 and "--freeze is 'soon'" in done.stderr


def test_why_explains_the_late_jobs_or_those_named():
    text = flowspan("why", "plan.xlsx").stdout
    assert "Stage S1 holds the plan back" in text and "is 30 minutes late" in text
    assert "waiting for S1-M1  60" in text and "\x1b" not in text
    (job,) = json.loads(flowspan("why", "plan.xlsx", "=d", "--json").stdout)["jobs"]
    assert (job["job"], sum(reason["time"] for reason in job["reasons"])) == ("=d", 50)
    assert flowspan("why", "plan.xlsx", "nobody").returncode == 2


def test_the_workbook_has_the_reasons():
    header, first, *rest = (
        CalamineWorkbook.from_path("plan.xlsx").get_sheet_by_name("Why late").to_python()
    )
    row = dict(zip(header, first))
    assert (row["late by (minutes)"], row["work"], row["waiting for a machine"]) == (30, 40, 60)
    assert row["longest wait"] == "S1: waiting for S1-M1" and "=d" in [other[0] for other in rest]


def test_a_replan_leads_with_what_to_do_and_marks_it_in_the_files(tmp_path):
    shop = fs.Instance([[[4, 5]] * 4], due=[4, 8, 12, 16], pinned=[[3, 0, 0]])
    fs.write(fs.Schedule.from_sequences(shop, [[[0, 1, 2, 3], []]]), "plan.xlsx")
    (tmp_path / "floor.csv").write_text("job,machine,start,end\nJ1,S1-M1,0,5\nJ2,S1-M1,5,\n")
    news = (
        "--now",
        6,
        "--actuals",
        "floor.csv",
        "--objective",
        "total_tardiness",
        "--max-moves",
        1,
    )
    done = flowspan_here("replan", "plan.xlsx", *news, "-o", "plan.xlsx", "-o", "plan.html")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert (done.stderr, lines[:2]) == ("", ["start now:", "S1 S1-M2 start J3"])
    assert lines[5:7] == ["J1 0 1 1 work on S1-M1 (+1)", "J2 0 1 1 waiting for S1-M1 (+1)"]
    assert lines.index("read plan.xlsx: a row for each job") > lines.index("moves 1")
    sheets = {own.name: own.rows for own in read_workbook((tmp_path / "plan.xlsx").read_bytes())}
    assert {row[2]: row[5:7] for row in sheets["Work lists"][1:]} == {
        "J1": ["done", ""],
        "J2": ["under way", "later, was 4"],
        "J3": ["", "moved from S1-M1 at 8"],
        "J4": ["pinned", "earlier, was 12"],
    }
    assert ["J2", 0, 1, 1, "waiting for S1-M1 (+1)", ""] in sheets["What changed"]
    assert ["now", 6] in [row[:2] for row in sheets["Summary"]]
    flowspan_here("convert", "plan.xlsx", "again.html")
    for name in ("plan.html", "again.html"):
        page = (tmp_path / name).read_text()
        assert all(
            text in page for text in ('"now":6', "<td>under way", "<td>moved from S1-M1 at 8")
        )


def test_bad_actuals_leave_the_plan_on_disk_untouched(tmp_path):
    fs.write(fs.solve(fs.Instance([[[4]] * 2])).schedule, "plan.xlsx")
    (tmp_path / "floor.csv").write_text("job,stage,machine,start,end\nJ7,S1,S1-M1,0,5\n")
    saved = (tmp_path / "plan.xlsx").read_bytes()
    done = flowspan_here(
        "replan", "plan.xlsx", "--now", 6, "--actuals", "floor.csv", "-o", "plan.xlsx"
    )
    assert done.returncode == 2 and "floor.csv, row 2: there is no job 'J7'" in done.stderr
    assert (tmp_path / "plan.xlsx").read_bytes() == saved


def test_news_by_flag():
    shop = fs.Instance([[[4]] * 3], breaks=[[[[6, 50]]]])
    fs.write(fs.Schedule.from_sequences(shop, [[[0, 1, 2]]]), "plan.json")
    news = ("--started", "J1,S1,S1-M1,1", "--not-started", "J2,S1", "--up", "S1-M1,8", "--retire")
    flowspan_here("replan", "plan.json", "--now", 7, *news, "-o", "plan.json")
    plan = fs.read_schedule("plan.json")
    assert (plan.instance.job_names, plan.start.ravel().tolist()) == (("J2", "J3"), [8, 12])
