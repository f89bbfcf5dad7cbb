"""From a request to a result: the first schedule, the model, the solver, and an honest bound."""

from __future__ import annotations

import contextlib
import math
import queue
import warnings
from collections.abc import Callable

import pulp

from flowspan._model.engine import core
from flowspan._model.errors import NoScheduleError
from flowspan._model.exact import MILLION
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule
from flowspan._model.timetable import claiming_rows
from flowspan._solve.milp.model import Model, refuse_what_it_cannot_state
from flowspan._solve.milp.paper import add_paper_model
from flowspan._solve.milp.settings import Settings
from flowspan._solve.milp.solver import SolverRun, Values
from flowspan._solve.milp.tight import add_tight_model
from flowspan._solve.request import Request, Standing

SEARCH_ITERATIONS_PER_OPERATION = 100
TOLERANCE = 1e-6
"""The solver's bound is lowered by this share before it is believed."""
WIDEST_TRUSTED_RATIO = 1e7
"""Past this, the solver's tolerances can swallow a short operation or a small weight."""


class _StopError(Exception):
    """A limit, the target or the caller has ended the run."""


def formulate(
    method: Settings, request: Request, horizon: int, unit: int, heartbeat: Callable[[], None]
) -> Model:
    model = Model(request.instance, horizon, unit, heartbeat)
    if method.formulation == "tight":
        add_tight_model(model)
    else:
        add_paper_model(model, as_printed=method.formulation == "printed")
    model.set_objective(request.goal)
    return model


def solve_afresh(method: Settings, request: Request) -> Result:
    shop = request.instance
    refuse_what_it_cannot_state(shop, request.goal, method.formulation)
    run = Run(method, request)

    def work() -> None:
        run.open()
        tick = MILLION // shop._engine.time_scale
        horizon = shop._engine.horizon * tick
        weight = request.goal.weights.get("makespan")
        if run.best is not None and weight and method.formulation != "printed":
            horizon = min(horizon, math.ceil(run.cost * request.goal.unit / weight * MILLION))
        # Solvers do best with times between about 1 and 10,000.
        unit = tick * 10 ** max(0, len(str(horizon // tick)) - 4)
        model = formulate(method, request, horizon, unit, run.heartbeat)
        run.solve(model, lambda values: request.retimed(model.rows_from(values)))

    return run.finish(work)


class Run:
    """The best schedule and bound so far. Costs are in the engine's whole numbers."""

    def __init__(self, method: Settings, request: Request) -> None:
        self.method, self.request = method, request
        self.best: Schedule | None = None
        self.cost = self.bound = self.nodes = 0
        self.believes_solver = method.formulation != "printed"
        self.keeps_latest = False
        self._own_bound = request.lower_bound(1)
        self._history: list[Standing] = []
        self._is_finished = self._is_infeasible = False

    def heartbeat(self) -> None:
        if self.request.on_pulse is not None and self.request.on_pulse():
            raise _StopError
        if self.request.time_left() == 0:
            raise _StopError

    def open(self) -> None:
        """Takes the caller's schedule, and the search's."""
        request = self.request
        if request.initial is not None:
            self._consider(*request.retimed(request.initial))
        if not self.method.warm_start or self.method.formulation == "printed":
            return
        shop = request.instance
        report = core.search(
            shop._engine,
            request.goal.engine,
            request.initial,
            (request.seed, 1, ()),
            (
                request.stopwatch,
                request.deadline(1 / 4),
                SEARCH_ITERATIONS_PER_OPERATION * shop.jobs * shop.stages,
                None,
            ),
            (None, None),
        )
        self._own_bound = max(self._own_bound, request.heed(report).last[2])
        try:
            self._consider(*request.retimed(claiming_rows(request.schedule(report.columns))))
        finally:
            if report.error is not None:
                raise report.error

    def _standing(self) -> Standing:
        # A run is called optimal only once the solver has finished, whatever else is known.
        ceiling = self.cost if self._is_finished else max(self.cost - 1, 0)
        bound = max(self._own_bound, self.bound if self.bound <= self.cost else 0)
        return self.request.elapsed(), self.cost, min(bound, ceiling), self.nodes

    def _consider(self, schedule: Schedule, cost: int) -> None:
        if self.best is None or cost < self.cost or self.keeps_latest:
            self.best, self.cost = schedule, cost
            if self._own_bound > cost:
                self.request.refute(self._own_bound, cost)
                self._own_bound, self._history = 0, [(*s[:2], 0, s[3]) for s in self._history]
            self._history.append(self._standing())
            target = self.request.target
            is_met = target is not None and cost <= target
            if self.request.announce(schedule, self._history[-1]) or is_met:
                raise _StopError

    def solve(
        self, model: Model, rebuild: Callable[[Values], tuple[Schedule, int]], is_own: bool = True
    ) -> None:
        """`is_own` says that the model is as built, so that its optimum is a whole cost."""
        request = self.request
        self.heartbeat()
        one_cost = model.one_cost
        is_startable = self.best is not None and self.method.formulation != "printed"
        first = model.binaries_of(self.best.sequences) if self.best and is_startable else []
        gap = 0.9 * one_cost * is_own
        solver = SolverRun(model, self.method.solver, request, first, gap)
        self.believes_solver &= model.widest_ratio <= WIDEST_TRUSTED_RATIO
        # HiGHS hands over each solution as it is found. Other solvers are waited for.
        patience = 0.02 if solver.is_highs else 5.0
        deadline = math.inf if request.time_limit is None else request.time_limit * 1.05 + patience
        try:
            while request.elapsed() < deadline and not (request.on_pulse and request.on_pulse()):
                try:
                    values = solver.events.get(timeout=0.02)
                except queue.Empty:
                    continue
                finally:
                    self._read_bound(solver, one_cost)
                if values is None:
                    break
                # Within its tolerances, the solver may order jobs in a way that has no valid times.
                with contextlib.suppress(core.OperationError):
                    self._consider(*rebuild(values))
        finally:
            solver.cancel()
        self._is_finished, self._is_infeasible = solver.is_finished, solver.is_infeasible
        self._read_bound(solver, one_cost)
        if solver.error is not None:
            self._bear(solver.error, solver.is_highs)

    def _bear(self, error: Exception, is_highs: bool) -> None:
        """A solver's failure does not cost the schedule in hand."""
        # PuLP 3.3 fails on statuses that it does not know, after HiGHS has handed everything over.
        if is_highs and isinstance(error, KeyError):
            return
        if self.best is None or not isinstance(error, pulp.PulpSolverError):
            raise error
        # CBC can crash when its time runs out early, which says no more than a time limit does.
        if self.request.time_limit is None and not getattr(self.method.solver, "timeLimit", None):
            message = f"the solver failed, so this is the best schedule found before: {error}"
            warnings.warn(message, stacklevel=2)

    def _read_bound(self, solver: SolverRun, one_cost: float) -> None:
        self.nodes = solver.nodes
        if self.believes_solver and math.isfinite(solver.bound):
            safe = solver.bound - TOLERANCE * (abs(solver.bound) + 10)
            self.bound = max(self.bound, math.ceil(safe / one_cost - 0.01))

    def finish(self, work: Callable[[], None]) -> Result:
        error: BaseException | None = None
        try:
            work()
        except _StopError:
            pass
        except BaseException as raised:
            if self.best is None:
                vars(raised)["result"] = None
                raise
            error = raised
        if self.best is None:
            raise NoScheduleError(
                "no schedule: the model is infeasible; relax your constraints, or raise its horizon"
                if self._is_infeasible
                else "no schedule: the MILP was stopped before it found one; give it more time"
            )
        return self.request.finish(self.best, self._standing(), self._history, error)
