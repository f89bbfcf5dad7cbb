import json
import os
import signal
import subprocess
import sys

import pytest

import flowspan as fs
from flowspan._solve.experiment import Experiment
from support import EXAMPLES, flowspan

PAPER = EXAMPLES / "paper.json"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_solve_prints_the_result_and_the_schedule():
    done = flowspan("solve", PAPER)
    assert (done.returncode, done.stderr) == (0, "")
    assert all(
        part in done.stdout for part in ("makespan 24", "lower bound  24", "optimal", "S2-M2", "J6")
    )


@pytest.mark.parametrize("method", ["search", "ga --decoder both", "milp --formulation tight"])
def test_json_output(method):
    found = json.loads(flowspan("solve", PAPER, "--json", "--method", *method.split()).stdout)
    assert found["objective"] == 24 >= found["lower_bound"] and len(found["operations"]) == 12


def test_check_exits_with_1_on_a_breach(tmp_path):
    flowspan("solve", PAPER, "-o", "plan.json", "-o", "plan.csv")
    assert flowspan("check", "plan.csv", "--instance", PAPER).returncode == 0
    saved = json.loads((tmp_path / "plan.json").read_text())
    saved["operations"][0]["end"] -= 1
    (tmp_path / "plan.json").write_text(json.dumps(saved))
    done = flowspan("check", "plan.json")
    assert done.returncode == 1 and "but it takes" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "missing.json"], "missing.json: cannot be read"),
        (["solve", PAPER, "--objective", "tardy_jobs"], "needs due dates"),
        (["solve", PAPER, "--decoder", "both"], "only to --method ga"),
        (["solve", "missing.json", "-o", "no/plan.csv"], "there is no folder"),
        (["solve", "missing.json", "--gantt", "plan.csv"], "cannot write this as '.csv'"),
        (["check", PAPER], "holds an instance and no schedule"),
        (["convert", PAPER, "a.txt"], "cannot hold"),
        (["generate", "--machines", "many"], "--machines is 'many'"),
    ],
)
def test_bad_input_exits_with_2(arguments, cause):
    done = flowspan(*arguments)
    assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr


def test_generate_and_convert():
    assert (
        flowspan(
            "generate", "--jobs", 5, "--machines", "2,3", "--seed", 4, "-o", "a.csv"
        ).returncode
        == 0
    )
    assert flowspan("convert", "a.csv", "a.xlsx").returncode == 0
    assert fs.read("a.xlsx") == fs.generate(5, (2, 3), seed=4)


@pytest.mark.parametrize(
    "command",
    [
        "solve a.csv -o a.csv",
        "solve b.csv --jobs a.csv -o a.csv",
        "convert a.csv a.csv",
        "replan plan.csv --instance a.csv --now 0 -o a.csv",
    ],
)
def test_no_output_replaces_an_input(example, command):
    for name in ("a.csv", "b.csv"):
        fs.write(example, name)
    fs.write(fs.decode_order(example, range(6)), "plan.csv")
    assert "is the input" in flowspan(*command.split()).stderr
    assert fs.read("a.csv") == example


def test_names_cannot_steer_the_terminal():
    fs.write(fs.Instance([[[1], [1]]], job_names=["[red]", "a\x1b[2J"]), "a.json")
    printed = flowspan("solve", "a.json").stdout
    assert "[red]" in printed and "\x1b" not in printed


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("method", ["search", "milp"])
def test_ctrl_c_prints_and_saves_the_best(hard_shop, method):
    fs.write(hard_shop, "a.json")
    terminal, stderr = os.openpty()
    command = [
        sys.executable,
        "-m",
        "flowspan",
        "solve",
        "a.json",
        "--method",
        method,
        "--time-limit",
        "100",
    ]
    with subprocess.Popen(
        [*command, "-o", "plan.json"], stdout=subprocess.PIPE, stderr=stderr
    ) as process:
        shown = b""
        while shown.count(b"best") < 3:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        printed = process.communicate(timeout=60)[0]
    assert process.returncode == 130 and b"feasible" in printed
    assert fs.check(fs.read_schedule("plan.json")) == []


def test_the_experiment_prints_both_tables():
    lines = flowspan("experiment", "--quick", "--milp-limit", 0).stdout.splitlines()
    rows = [line.split(" | ") for line in lines if line[2:3].isdigit()]
    assert len(rows) == Experiment(1, 0, "paper", 0).steps == 8 + 27
    assert all(1 <= float(row[3].split()[0]) < 1.3 for row in rows[:8])


def test_new_jobs_bring_their_size_and_family(tmp_path):
    shop = fs.generate(3, (1, 1), ovens=True).replace(family=[None, [0, 1, 0]])
    fs.write(fs.decode_order(shop, range(3)), "plan.xlsx")
    (tmp_path / "new.csv").write_text("job,size,S2 family,S1,S2\nN,3,F2,5,6\n")
    flags = "--now 0 --new-jobs new.csv --threads 1 --max-iterations 1 -o new.json"
    assert flowspan("replan", "plan.xlsx", *flags.split()).stderr == ""
    found = fs.read("new.json")
    assert (found.size[3], found.family[1][3]) == (3, 1)
