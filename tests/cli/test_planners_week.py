"""From a workbook to a plan and a page, and through a breakdown and a rush order to another."""

from pathlib import Path

import openpyxl
import pytest

import flowspan as fs
from support import ROOT, flowspan, flowspan_here

BUDGET = ["--max-iterations", 200]
GOAL = ["--objective", "total_tardiness=10,makespan=1"]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def succeeds(*arguments):
    done = flowspan_here(*arguments)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def as_saved_by_hand(name):
    openpyxl.load_workbook(name).save(name)


def second_plan(machine, rush):
    as_saved_by_hand("shop.xlsx")
    succeeds("solve", "shop.xlsx", *GOAL, "-o", "plan.xlsx", "-o", "plan.html", *BUDGET)
    assert "holds the plan back" in succeeds("why", "plan.xlsx")
    as_saved_by_hand("plan.xlsx")
    Path("rush.csv").write_text(rush)
    news = ["--new-jobs", "rush.csv", "--due-at", "17:00", "--now", "2027-01-04 08:00"]
    news += ["--down", f"{machine},2027-01-04 08:00,2027-01-04 09:00", "--max-moves", 10]
    outputs = ["-o", "next.xlsx", "-o", "next.html"]
    assert "moves" in succeeds("replan", "plan.xlsx", *news, *outputs, *BUDGET)
    assert "valid" in succeeds("check", "next.xlsx")
    plan = fs.read_schedule("next.xlsx")
    shop = plan.instance
    assert (shop.job_names[-1], shop.release[-1], shop.due[-1]) == ("RUSH", 120, 660 + 1440)
    assert plan.made_for == {"total_tardiness": 10, "makespan": 1}
    assert "RUSH" in Path("next.html").read_text("utf-8")
    return plan


def test_the_template():
    assert flowspan("template").returncode == 0
    assert "exists" in flowspan("template").stderr
    assert "ovens, transfers, longest waits" in succeeds("solve", "shop.xlsx", *BUDGET)
    plan = second_plan("Coiler 1", "job,product,quantity,due\nRUSH,Valve spring,1200,2027-01-05")
    assert [min(table[-1]) for table in plan.instance.times] == [30, 180, 40, 13]
    assert "Own times" not in openpyxl.load_workbook("next.xlsx").sheetnames


def test_a_factory_of_100_orders():
    succeeds("convert", ROOT / "benches/sets/factory/n100-due.json", "shop.xlsx")
    header, row = list(openpyxl.load_workbook("shop.xlsx")["Jobs"].values)[:2]
    rush = dict(zip(header, row)) | {"job": "RUSH", "release": None, "due": "2027-01-05"}
    lines = (",".join(str(cell or "") for cell in cells) for cells in (rush, rush.values()))
    machine = fs.read("shop.xlsx").machine_names[0][0]
    assert second_plan(machine, "\n".join(lines)).instance.jobs == 101
