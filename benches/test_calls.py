"""What flowspan costs its host."""

import compileall
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import flowspan as fs
from figures import CALLS, SCENARIOS, SOLVES, STARTS

SHOP = fs.generate(30, (4, 4), seed=1)
HARD = fs.generate(50, (4, 4), kind="correlated", setups=True)


def test_one_chromosome(measure):
    keys = np.random.default_rng(1).random((1000, 1, 60))
    rows = list(keys)
    measure(
        (CALLS, "evaluate, one chromosome", ""),
        lambda: [fs.evaluate(SHOP, row) for row in rows],
        len(rows),
    )


def test_building_an_instance(measure):
    arrays = {"times": list(SHOP.times), "release": SHOP.release, "ready": list(SHOP.ready)}
    measure(
        (CALLS, "Instance from arrays", ""),
        lambda: [fs.Instance(**arrays) for _ in range(100)],
        100,
    )


def solve_once(_):
    fs.solve(HARD, max_iterations=10_000, threads=1)


@pytest.mark.parametrize(
    ("name", "executor", "count"),
    [
        ("threads", ThreadPoolExecutor, 1),
        ("threads", ThreadPoolExecutor, 2),
        ("processes", ProcessPoolExecutor, 2),
    ],
)
def test_two_solves(measure, name, executor, count):
    """Processes share no GIL, so they show what the machine itself allows."""
    with executor(count) as pool:
        measure(
            (SOLVES, f"{name}: {count}", ""), lambda: list(pool.map(solve_once, range(2))), rounds=5
        )


@pytest.mark.parametrize("name", ["import numpy", "flowspan solve"])
def test_start_to_exit(measure, name):
    compileall.compile_dir(Path(fs.__file__).parent, quiet=1)  # As pip does on installing.
    example = Path(__file__).parents[1] / "examples" / "paper.json"
    words = ["-c", name] if name == "import numpy" else ["-m", "flowspan", "solve", example]
    measure(
        (STARTS, name, ""),
        lambda: subprocess.run([sys.executable, *words], capture_output=True, check=True),
        rounds=5,
    )


@pytest.mark.parametrize("way", ["simulate", "loop"])
def test_scenarios(measure, way):
    shop = fs.generate(30, (4, 4), seed=1, setups=True, due_dates=True)
    plan = fs.solve(shop, max_iterations=100, threads=1).schedule
    factors = np.random.default_rng(1).uniform(0.8, 1.2, (4096, 30, 2)).round(3)
    sequences = plan.sequences

    def loop():
        for own in factors[:50]:
            times = [(table * own[:, [stage]]).round(3) for stage, table in enumerate(shop.times)]
            fs.Schedule.from_sequences(shop.replace(times=times), sequences)

    if way == "loop":
        measure((SCENARIOS, "replace and from_sequences", ""), loop, 50)
    else:
        measure(
            (SCENARIOS, "simulate", ""), lambda: plan.simulate(factors, threads=1), len(factors)
        )
