"""Reruns the experiments of Koh, Seo and Kim on fresh instances from their generator."""

from __future__ import annotations

import itertools
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flowspan._model.errors import NoScheduleError
from flowspan._model.generate import generate
from flowspan._model.instance import Instance
from flowspan._model.keys import DECODERS
from flowspan._solve.entry import solve
from flowspan._solve.ga import GA
from flowspan._solve.milp.method import MILP

SMALL_CELLS = list(itertools.product((5, 6), (2, 3), (2, 3)))
LARGE_CELLS = list(itertools.product((10, 20, 30), (2, 3, 4), (2, 3, 4)))


@dataclass(frozen=True)
class Experiment:
    """The MILP runs cold, as the paper's did."""

    instances: int
    milp_limit: float
    formulation: str
    seed: int

    @property
    def steps(self) -> int:
        return self.instances * (len(SMALL_CELLS) + len(LARGE_CELLS))

    def _shops(self, cell: tuple[int, int, int]) -> list[Instance]:
        jobs, first, second = cell
        base = (self.seed * 10_000 + jobs * 100 + first * 10 + second) * 1_000
        return [generate(jobs, (first, second), seed=base + at) for at in range(self.instances)]

    def _genetic(self, shop: Instance) -> list[float]:
        return [solve(shop, GA(decoder), seed=self.seed).objective for decoder in DECODERS]

    def _milp(self, shop: Instance) -> tuple[float | None, float, bool]:
        """The value, the seconds taken, and whether the value is proved optimal."""
        try:
            method = MILP(self.formulation, warm_start=False)
            result = solve(shop, method, time_limit=self.milp_limit, threads=1)
        except NoScheduleError:
            return None, self.milp_limit, False
        return result.objective, result.runtime, result.status == "optimal"

    def table_2(self, advance: Callable[[], Any]) -> list[list[str]]:
        rows = [["n", "m1", "m2", "ASS / optimum", "SEQ / optimum", "MILP seconds", "MILP proved"]]
        for cell in SMALL_CELLS:
            ratios, runs = [], []
            for shop in self._shops(cell):
                # The search proves these at once, so a MILP cut short cannot distort the ratios.
                optimum = solve(shop).objective
                ratios.append([value / optimum for value in self._genetic(shop)])
                runs.append(self._milp(shop))
                advance()
            seconds, proved = _spread([run[1] for run in runs]), sum(run[2] for run in runs)
            rows.append(
                [*map(str, cell), *map(_spread, zip(*ratios)), seconds, f"{proved} of {len(runs)}"]
            )
        return rows

    def table_3(self, advance: Callable[[], Any]) -> list[list[str]]:
        rows = [["n", "m1", "m2", "SEQ / ASS", "GA / MILP", "GA / Search"]]
        for cell in LARGE_CELLS:
            shops, values = self._shops(cell), []
            for shop in shops:
                values.append(self._genetic(shop))
                if shop is shops[0]:
                    milp, search = self._milp(shop)[0], solve(shop, max_iterations=5_000, threads=1)
                advance()
            better = min(values[0])
            against = [
                "no schedule" if milp is None else f"{better / milp:.2f}",
                f"{better / search.objective:.2f}",
            ]
            rows.append([*map(str, cell), _spread([seq / ass for ass, seq in values]), *against])
        return rows


def _spread(values: Any) -> str:
    return f"{statistics.mean(values):.2f} / {min(values):.2f} / {max(values):.2f}"
