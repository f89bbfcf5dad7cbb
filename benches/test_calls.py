"""What flowspan costs its host."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import flowspan as fs

SHOP = fs.generate(30, (4, 4), seed=1)


def test_one_chromosome(measure):
    keys = np.random.default_rng(1).random((1000, 1, 60))
    rows = list(keys)
    measure("evaluate, one chromosome", lambda: [fs.evaluate(SHOP, row) for row in rows], len(rows))


def test_building_an_instance(measure):
    arrays = {"times": list(SHOP.times), "release": SHOP.release, "ready": list(SHOP.ready)}
    measure("Instance from arrays", lambda: [fs.Instance(**arrays) for _ in range(100)], 100)


@pytest.mark.parametrize("threads", [1, 2])
def test_python_threads(measure, threads):
    shop = fs.generate(50, (4, 4), kind="correlated", setups=True)

    def solve_twice():
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda _: fs.solve(shop, max_iterations=5000, threads=1), range(2)))

    measure(f"solves on {threads} threads", solve_twice, rounds=10)


@pytest.mark.parametrize("name", ["import numpy", "flowspan solve"])
def test_start_to_exit(measure, name):
    example = Path(__file__).parents[1] / "examples" / "paper.json"
    words = ["-c", name] if name == "import numpy" else ["-m", "flowspan", "solve", example]
    measure(
        name,
        lambda: subprocess.run([sys.executable, *words], capture_output=True, check=True),
        rounds=15,
    )
