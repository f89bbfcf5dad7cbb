"""The paper's genetic algorithm."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from flowspan._model.arguments import of_type, one_of, real_number, whole_number
from flowspan._model.arrays import Floats
from flowspan._model.engine import core
from flowspan._model.errors import InputError
from flowspan._model.instance import Instance
from flowspan._model.keys import DECODERS, key_table
from flowspan._model.objective import Objective
from flowspan._model.result import Result
from flowspan._solve.entry import new_request
from flowspan._solve.method import Method
from flowspan._solve.request import Request, Standing

USUAL_GENERATIONS = 500
MAX_POPULATION = 1_000_000
MAX_POPULATION_KEYS = 200_000_000


@dataclass(frozen=True)
class GA(Method):
    """EVOLVE of Koh, Seo and Kim. An iteration is a generation.

    `decoder="both"` breeds one population under each decoder and keeps the better result.
    Without `generations`, a `time_limit` or `max_iterations` ends the run, or else generation 500.
    Without `mutation_rate`, one gene in a chromosome is redrawn on average.
    """

    __module__ = "flowspan"
    decoder: str = "assign_first"
    population: int = 100
    generations: int | None = None
    crossover_rate: float = 1.0
    mutation_rate: float | None = None

    def __post_init__(self) -> None:
        one_of("decoder", self.decoder, (*DECODERS, "both"))
        whole_number("population", self.population, 2, MAX_POPULATION)
        real_number("crossover_rate", self.crossover_rate, 0, 1)
        if self.generations is not None:
            whole_number("generations", self.generations, 0)
        if self.mutation_rate is not None:
            real_number("mutation_rate", self.mutation_rate, 0, 1)

    def start(
        self,
        instance: Instance,
        *,
        objective: Objective = "makespan",
        seed: int | None = 0,
        threads: int | None = None,
    ) -> GARun:
        """A run at generation 0, for the caller to step."""
        return GARun(self, instance, objective=objective, seed=seed, threads=threads)

    @property
    def _decoders(self) -> list[str]:
        return list(DECODERS) if self.decoder == "both" else [self.decoder]

    def _evolution(self, request: Request) -> core.Evolution:
        shop = request.instance
        shop._refuse_ties("the GA")
        genes = shop.jobs * shop.stages
        if genes * self.population * len(self._decoders) > MAX_POPULATION_KEYS:
            raise InputError(
                f"population is {self.population}, which at {genes:,} genes needs more than "
                f"{MAX_POPULATION_KEYS:,} keys; use a smaller one, or fs.Search()"
            )
        mutation = 1 / genes if self.mutation_rate is None else self.mutation_rate
        settings = (int(self.population), self.crossover_rate, mutation, request.seed)
        return core.Evolution(
            shop._engine, request.goal.engine, self._decoders, settings, request.threads
        )

    def _run(self, request: Request) -> Result:
        caps = [int(cap) for cap in (self.generations, request.max_iterations) if cap is not None]
        if not caps and request.time_limit is None:
            caps = [USUAL_GENERATIONS]
        evolution, request.max_iterations = self._evolution(request), min(caps, default=None)
        bound = request.lower_bound(1 / 4)
        given, to_beat, opening = None, None, []
        if request.initial is not None:
            given, to_beat = request.retimed(request.initial)
            opening = [(request.elapsed(), to_beat, bound, 0)]
            if request.announce(given, opening[0]):
                return request.finish(given, opening[0], opening, None)
        try:
            report = evolution.run(request.allowance(), request.listeners(), bound, to_beat)
        except core.OperationError:
            if given is None:
                raise
            return request.finish(given, opening[0], opening, None)
        seconds, cost, bound, generations = request.heed(report).last
        best, opening = request.schedule(report.columns), [(*s[:2], bound, 0) for s in opening]
        if given is not None and to_beat is not None and to_beat <= cost:
            best, cost = given, to_beat
        last = (seconds, cost, bound, generations)
        return request.finish(best, last, [*opening, *report.history], report.error)


class GARun:
    """A GA that the host advances. It pickles, and stepped and unbroken runs agree exactly.

    Under `decoder="both"` the arrays hold the ASSIGN_FIRST population and then the other.
    A run belongs to one thread at a time.
    """

    __module__ = "flowspan"

    def __init__(
        self,
        ga: GA,
        instance: Instance,
        *,
        objective: Objective = "makespan",
        seed: int | None = 0,
        threads: int | None = None,
    ) -> None:
        self._ga = of_type("ga", ga, GA)
        self._request = new_request(instance, objective, seed=seed, threads=threads)
        self._evolution = ga._evolution(self._request)
        self._bound = self._request.lower_bound(1)
        self._history: list[Standing] = []
        self._seconds, self._generation = 0.0, 0
        self.step(0)

    @property
    def generation(self) -> int:
        """The number of generations bred."""
        return self._generation

    @property
    def population(self) -> Floats:
        """A copy of the keys, `[chromosome, gene]`."""
        shop = self._request.instance
        keys = np.concatenate([keys for _, keys, _ in self._evolution.snapshots()])
        return keys.reshape(-1, shop.jobs * shop.stages)

    @property
    def values(self) -> Floats:
        """Each chromosome's objective value."""
        return np.concatenate([values for _, _, values in self._evolution.snapshots()])

    def step(self, generations: int = 1) -> Result:
        """Breeds that many more generations, and returns the best so far."""
        request = self._request
        until = self._generation + whole_number("generations", generations, 0)
        request.stopwatch = core.Stopwatch(self._seconds)
        to_beat = self._history[-1][1] if self._history else None
        allowance = (request.stopwatch, None, until, None)
        try:
            report = self._evolution.run(allowance, (None, None), self._bound, to_beat)
        except core.OperationError as stuck:
            raise request.instance._no_schedule(stuck) from None
        self._history += request.heed(report).history
        self._seconds, (_, _, self._bound, self._generation) = request.elapsed(), report.last
        best = request.schedule(report.columns)
        return request.finish(best, report.last, self._history, report.error)

    def inject(self, keys: Any) -> None:
        """Puts chromosomes in place of the worst ones. The best always stays."""
        table = key_table(self._request.instance, keys, True)
        count = len(table) if table.ndim == 2 else 1
        if count >= self._ga.population:
            raise InputError(
                f"keys holds {count} chromosomes; inject at most {self._ga.population - 1}, "
                "so that the best stays"
            )
        for index in range(len(self._ga._decoders)):
            self._evolution.inject(index, table, None)

    def __getstate__(self) -> dict[str, Any]:
        request = self._request
        return {
            **vars(self),
            "_request": (request.instance, request.goal.stated, request.seed, request.threads),
            "_evolution": [snapshot[:2] for snapshot in self._evolution.snapshots()],
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        instance, objective, seed, threads = state["_request"]
        self._request = new_request(instance, objective, seed=seed, threads=threads)
        self._evolution = self._ga._evolution(self._request)
        for index, (generation, keys) in enumerate(state["_evolution"]):
            self._evolution.inject(index, keys, generation)
