import json

import pytest
from python_calamine import CalamineWorkbook

import flowspan as fs
from support import flowspan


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
