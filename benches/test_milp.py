"""The two formulations over the 40 paper-small instances, with default settings."""

import json
from pathlib import Path

import pytest

import flowspan as fs
from figures import MILP

LINES = (
    (Path(__file__).parents[1] / "tests" / "saved" / "paper-small.jsonl").read_text().splitlines()
)
SHOPS = [
    fs.Instance(**{k: v for k, v in json.loads(line).items() if k != "optimum"}) for line in LINES
]


@pytest.mark.parametrize("formulation", ["tight", "paper"])
def test_formulation(measure, lap, formulation):
    if lap:
        pytest.skip("one lap takes minutes")

    def prove_all():
        assert all(
            fs.solve(shop, fs.MILP(formulation), threads=1).status == "optimal" for shop in SHOPS
        )

    fs.solve(SHOPS[0], fs.MILP())
    measure((MILP, formulation, ""), prove_all, rounds=1)
