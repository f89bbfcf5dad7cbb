"""What the commands say of the files that they read, and the flags of the shop rules."""

import json
from math import inf

import pytest

import flowspan as fs
from flowspan._show.overrun import overrun
from support import EXAMPLES, flowspan_here

QUICK = ("--threads", 1, "--max-iterations", 1)


@pytest.fixture(autouse=True)
def _with_a_shop_and_a_plan(tmp_path, monkeypatch, factory):
    monkeypatch.chdir(tmp_path)
    fs.write(factory, "shop.xlsx")
    fs.write(fs.decode_order(factory, range(10)), "plan.xlsx")


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize(
    "command",
    [
        ("solve", "shop.xlsx", *QUICK),
        ("check", "plan.xlsx"),
        ("convert", "shop.xlsx", "shop.json"),
    ],
    ids=lambda command: command[0],
)
def test_every_command_says_what_it_read(command):
    done = flowspan_here(*command)
    assert (done.returncode, done.stderr) == (0, "")
    assert lines(done.stdout)[1:6] == [
        "jobs 10: SO-101, SO-102, SO-103, SO-104, ..., SO-110",
        "stage 1 Forming, on 3 machines: Coiler 1, Coiler 2, Coiler 3",
        "stage 2 Heat treatment, on 2 machines: Oven 1, Oven 2",
        "unit minutes, from 2027-01-04 08:00",
        "rules releases, due dates, weights, barred machines, skipped stages, ready times, "
        "families, setups, crews, breaks",
    ]


def test_json_output_stays_alone():
    done = flowspan_here("check", "plan.xlsx", "--json")
    assert json.loads(done.stdout)["breaches"] == [] and "Coiler 3" in done.stderr


def test_inspect_gives_each_column_and_the_code_page(tmp_path):
    text = "Título\nPedido;Entrega (h);Nota\x1b;Corte/Máq (min)\nA;2;x;5"
    (tmp_path / "a.csv").write_bytes(text.replace("Entrega", "Fecha límite").encode("cp1252"))
    assert lines(flowspan_here("inspect", "a.csv").stdout) == [
        "read a.csv: a row for each job",
        "jobs 1: A",
        "stage 1 Corte, on 1 machine: Máq; 1 of the jobs, with times from 0.083333 to 0.083333",
        "unit hours",
        "due dates for 1 of the jobs",
        "code page cp1252, guessed; --encoding names another",
        "",
        "times, headed in row 2:",
        "Pedido job",
        "Fecha límite (h) due, in hours",
        "Nota\\x1b left out",
        "Corte/Máq (min) time in stage Corte on Máq, in minutes",
    ]


def test_inspect_takes_plans_and_json():
    assert "schedule 19 operations" in lines(flowspan_here("inspect", "plan.xlsx").stdout)
    assert "unit none stated" in lines(flowspan_here("inspect", EXAMPLES / "paper.json").stdout)


@pytest.mark.parametrize("end", ["inf", "forever", "for good"])
def test_a_machine_may_be_down_for_good(monkeypatch, end):
    def replan(old, now, down, **_):
        raise fs.InputError(repr(down))

    monkeypatch.setattr(fs, "replan", replan, raising=False)
    done = flowspan_here("replan", "plan.xlsx", "--now", 0, "--down", f"Oven 1,5,{end}")
    assert repr([("Oven 1", 5.0, inf)]) in done.stderr


@pytest.mark.parametrize(
    ("breaks", "length", "past"),
    [
        ([[8, 24], [32, 48]], 30, "2027-01-06 16:00"),
        ([[8, 24], [32, 48]], 24, None),
        ([[4, 5], [28, 29]], 60, "2027-01-06 12:00"),
        ([[8, 24], [32, 96]], 30, "2027-01-08 16:00"),
        ([[8, 24], [32, 96]], 24, None),
        ([[2, 4]], 99, None),
    ],
)
def test_a_plan_that_outruns_its_listed_nights(breaks, length, past):
    shop = fs.Instance(
        [[[length]]], breaks=[[breaks]], plan_start="2027-01-04 08:00", time_unit="hours"
    )
    message = overrun(fs.decode_order(shop, [0]))
    assert past in message if past else message is None


@pytest.mark.parametrize(
    ("rule", "key"),
    [
        ("transfers", "transfer"),
        ("max_waits", "max_wait"),
        ("ovens", "capacity"),
        *[(name, name) for name in ("blocking", "shifts", "unattended", "unbroken")],
    ],
)
def test_generate_takes_each_rule(rule, key):
    saved = json.loads(flowspan_here("generate", "--" + rule.replace("_", "-")).stdout)
    assert saved.pop("version") == 1 and any(saved[key])
    assert fs.Instance(**saved) == fs.generate(30, (4, 4), seed=0, **{rule: True})


def test_the_report_shows_loads_and_blocking():
    times, releases = [[[1], [1], [1]], [[5], [5], [5]]], [0, 0, 0]
    shop = fs.Instance(times, release=releases, blocking=[True, False], capacity=[[2], [1]])
    fs.write(shop, "a.json")
    printed = lines(flowspan_here("solve", "a.json", "--threads", 1).stdout)
    plan = fs.solve(shop, threads=1).schedule
    rows = printed[printed.index("stage machine job load start end blocked until") + 1 :]
    blocked = plan.leave[:, 0] > plan.end[:, 0]
    assert blocked.any() and [row.split()[-3] for row in rows[3:]] == ["1", "2", "3"]
    for job in blocked.nonzero()[0]:
        ending = f" {plan.start[job, 0]} {plan.end[job, 0]} {plan.leave[job, 0]}"
        assert any(f"J{job + 1} " in row and row.endswith(ending) for row in rows[:3])
