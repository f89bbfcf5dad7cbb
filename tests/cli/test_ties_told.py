import json
import math
import re

import pytest

import flowspan as fs
from support import flowspan

QUICK = ("--max-iterations", "50", "--threads", "1")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(text):
    return [re.split(r"\s{2,}", line.strip()) for line in text.splitlines()]


def test_generate_makes_the_ties_and_inspect_names_them():
    counts = ["--operators", "3", "--moulds", "1", "--lots", "2"]
    flags = ["shared_machine", "assemblies", "forbidden", "deadlines", "pins"]
    spelt = [f"--{flag.replace('_', '-')}" for flag in flags]
    flowspan("generate", "--jobs", "10", *counts, *spelt, "-o", "shop.json")
    shop = fs.generate(10, operators=3, moulds=1, lots=2, **dict.fromkeys(flags, True))
    assert fs.read("shop.json") == shop
    assert rows(flowspan("inspect", "shop.json").stdout)[-7:] == [
        ["resources", "Operator (3), Mould 1 (1)"],
        ["shared machines", "S1-M1 = S2-M1 in S1 and S2"],
        ["jobs after others", "for 3 of the jobs"],
        ["lots", "10, of 5 orders"],
        ["hard deadlines", "for 2 of the jobs"],
        ["forbidden changeovers", "in the setups"],
        ["pins", f"for {len(shop.pinned)} of the operations, 1 with a start"],
    ]


def test_solve_and_why_speak_of_orders_and_resources():
    shop = fs.Instance(
        [[[5, math.inf], [math.inf, 5]]],
        job_names=["a", "b"],
        lot_of=["K\x1b", "K\x1b"],
        due=[4, 4],
        resources={"Die": 1},
        needs=[{"resource": "Die"}],
        pinned=[["a", 0, 0, 0]],
    )
    fs.write(shop, "shop.json")
    shown = rows(flowspan("solve", "shop.json", *QUICK, "-o", "plan.json").stdout)
    assert ["S1", "S1-M1", "a", r"K\x1b", "0", "5", "Die"] in shown
    assert ["S1", "S1-M2", "b", r"K\x1b", "5", "10", "6", "Die"] in shown
    assert ["Die", "1", "1", "100%"] in shown and shown[-1] == [r"K\x1b", "2", "10", "6"]
    text = flowspan("why", "plan.json").stdout
    assert text == flowspan("why", "plan.json", "K\x1b").stdout
    assert text.startswith("Resource Die holds the plan back: it is 100% used.")
    assert r"Order K\x1b takes 10 from its release, and is 6 late. Its last lot is b:" in text
    assert ["S1", "waiting for Die to be free", "5"] in rows(text)
    found = json.loads(flowspan("why", "plan.json", "a", "--json").stdout)
    (job,) = found["jobs"]
    assert (found["bottleneck_resource"], job["lateness"], job["order_lateness"]) == ("Die", 1, 6)


@pytest.mark.parametrize(
    ("ties", "row", "remedy"),
    [
        (
            {"deadline": [5, 8]},
            ["J2", "S1", "misses its hard deadline by 2", "waiting for S1-M1 (5)"],
            "make it a due date",
        ),
        (
            {"setup": [[[0, None], [0, 0]]], "after": [[0, 1]]},
            ["J2", "S1", "may not follow J1 on S1-M1"],
            "allow a forbidden changeover",
        ),
        (
            {"times": [[[5], [5]], [[1], [1]]], "pinned": [[0, 1, 0, 5], [1, 1, 0, 6]]},
            ["J2", "S2", "misses its pinned start by 4", "waiting for S1-M1 (5)"],
            "pin only the machine",
        ),
    ],
)
def test_no_schedule_says_what_is_in_the_way(ties, row, remedy, tmp_path):
    fs.write(fs.Instance(**{"times": [[[5], [5]]], **ties}), "shop.json")
    done = flowspan("solve", "shop.json", *QUICK, "-o", "plan.json")
    assert done.returncode == 3 and not (tmp_path / "plan.json").exists()
    assert row in rows(done.stderr) and remedy in done.stderr


def test_a_replan_says_which_ties_cannot_be_kept():
    shop = fs.Instance([[[5]] * 2], deadline=[5, None], pinned=[[1, 0, 0, 6]])
    fs.write(fs.solve(shop, max_iterations=20, threads=1).schedule, "plan.json")
    done = flowspan("replan", "plan.json", "--now", "1", "--down", "S1-M1,2,12", *QUICK)
    assert rows(done.stdout)[2:5] == [
        ["rules that cannot be kept:"],
        ["J1", "S1", "misses its deadline"],
        ["J2", "S1", "cannot keep its pin"],
    ]


def test_a_replan_names_a_forbidden_changeover():
    setup = [[[0, 0, None], [0, 0, 0], [0, 0, 0]]]
    plan = fs.Schedule.from_sequences(fs.Instance([[[5]] * 3], setup=setup), [[[0, 1, 2]]])
    fs.write(plan, "plan.json")
    done = flowspan("replan", "plan.json", "--now", "1", "--cancel", "J2", *QUICK)
    assert ["J3", "S1", "has a forbidden changeover"] in rows(done.stdout)
