"""A model that the user adds to before solving."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from flowspan._model.arguments import real_number
from flowspan._model.engine import core
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import MILLION, millionths
from flowspan._model.instance import Instance
from flowspan._model.objective import Objective
from flowspan._model.result import Result
from flowspan._model.schedule import Schedule, exact_value, from_engine
from flowspan._solve.entry import new_request, run
from flowspan._solve.milp.settings import Settings
from flowspan._solve.request import Request

if TYPE_CHECKING:
    from flowspan._solve.milp.solver import Values

MOST_WHOLE_TICKS = 10**7
"""Solvers misjudge larger integer variables, and call a feasible model infeasible."""
SOLVER_NOISE = 1e-6


class MILPModel:
    """A PuLP problem and its variables, in the user's unit. `MILP.build` makes one."""

    __module__ = "flowspan"
    problem: Any
    """The `pulp.LpProblem`. Add constraints with `model.problem += ...`."""
    assign: dict[tuple[int, int, int], Any]
    """Binaries by `[job, stage, machine]`, for the allowed machines."""
    start: dict[tuple[int, int], Any]
    """By `[job, stage]`, for the stages that the job visits."""
    end: dict[tuple[int, int], Any]
    makespan: Any

    def __init__(
        self, method: Settings, instance: Instance, objective: Objective, horizon: float | None
    ) -> None:
        from flowspan._solve.milp.model import refuse_what_it_cannot_state
        from flowspan._solve.milp.run import formulate

        request = new_request(instance, objective)
        refuse_what_it_cannot_state(instance, request.goal, method.formulation)
        self._tick = MILLION // instance._engine.time_scale
        last = instance._engine.horizon * self._tick
        if horizon is not None:
            last = millionths(real_number("horizon", horizon, 0, 2**53))
        self._method, self._objective = method, request.goal.stated
        model = self._model = formulate(method, request, last, MILLION, lambda: None)
        self.problem, self.makespan = model.problem, model.makespan
        self.assign, self.start, self.end = model.assign, model.start, model.end
        most = last // self._tick
        if most <= MOST_WHOLE_TICKS and self._tick / MILLION > 10 * SOLVER_NOISE:
            for (job, stage), start in self.start.items():
                ticks = self.problem.add_variable(f"ticks_{job}_{stage}", 0, most, cat="Integer")
                model.require(start == ticks * (self._tick / MILLION))
        self._built_objective = self._stated_objective()

    def _stated_objective(self) -> tuple[str, Any]:
        return str(self.problem.objective), self.problem.sense

    def _refuse_repeated_names(self) -> None:
        """Solvers and their files know a variable by its name alone."""
        names = Counter(variable.name for variable in self.problem.variables())
        for name in (name for name, count in names.items() if count > 1):
            raise InputError(
                f"the model has two variables named {shown(name)}; give yours another name"
            )

    def solve(
        self,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        callback: Callable[[Result], Any] | None = None,
        progress: bool = False,
    ) -> Result:
        """Solves the problem as it now stands. Bound and status count the added constraints.

        Starts are the solver's, and have no more decimal places than the instance has.
        """
        self._refuse_repeated_names()
        request = new_request(self._model.instance, self._objective, time_limit, threads=threads)
        return run(self._run, request, callback, progress)

    def _run(self, request: Request) -> Result:
        from flowspan._solve.milp.run import Run

        def rebuild(values: Values) -> tuple[Schedule, int]:
            schedule = self._schedule(values)
            return schedule, math.ceil(exact_value(schedule, self._objective) / request.goal.unit)

        state = Run(self._method, request)
        # Under another objective the solver's bound says nothing of ours, and its last word counts.
        state.keeps_latest = self._stated_objective() != self._built_objective
        state.believes_solver &= not state.keeps_latest
        return state.finish(lambda: state.solve(self._model, rebuild, is_own=False))

    def _schedule(self, values: Values) -> Schedule:
        shop = self._model.instance
        starts = np.zeros((shop.jobs, shop.stages), np.int64)
        for at, start in self.start.items():
            # A start between ticks goes to the later one, which keeps "no earlier than".
            ticks = values(start) * MILLION / self._tick
            noise = 10 * SOLVER_NOISE * MILLION / self._tick + 1e-9 * ticks
            starts[at] = max(math.ceil(ticks - min(noise, 0.5)), 0)
        rows, setup_starts = self._model.rows_from(values), np.zeros(starts.size, np.int64)
        columns = core.timetable_from(shop._engine, rows, setup_starts, starts.ravel())
        return from_engine(shop, columns, self._objective)

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a MILPModel holds live PuLP objects; pickle the MILP and the Instance")
