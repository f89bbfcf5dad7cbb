"""Runs a PuLP solver on a thread of its own, under PuLP 3.3 or 4.

The caller's thread stays free for Ctrl-C. A fresh thread also gives HiGHS a fresh scheduler, which
it needs after a fork or a change in its number of threads.
"""

from __future__ import annotations

import copy
import math
import queue
import threading
from collections.abc import Callable, Sequence
from typing import Any

import pulp

from flowspan._model.errors import InputError
from flowspan._solve.milp.model import Model
from flowspan._solve.request import Request

Values = Callable[[Any], float]
USUAL_RELATIVE_GAP = 1e-4
"""Where most solvers stop and say "optimal", unless told otherwise."""


class _AbandonedError(Exception):
    """The caller has gone, and the problem may belong to a later run."""


class SolverRun:
    """Solutions arrive on `events`, followed by `None`. Then the attributes are final."""

    def __init__(
        self,
        model: Model,
        solver: Any,
        request: Request,
        first_values: Sequence[tuple[Any, int]],
        good_enough_gap: float,
    ) -> None:
        self.events: queue.SimpleQueue[Values | None] = queue.SimpleQueue()
        self.bound, self.nodes = -math.inf, 0
        self.is_finished = self.is_infeasible = False
        self.error: Exception | None = None
        self._problem, self._in_use = model.problem, model.in_use
        self._request, self._first_values = request, first_values
        self._cancelled = threading.Event()
        if solver is None:
            options = {"gapRel": 0, "gapAbs": good_enough_gap, "threads": request.threads}
            solver = pulp.HiGHS(msg=False, random_seed=request.seed % 2**31, **options)
        self._solver = copy.copy(solver)
        self._solver.__dict__.update(copy.copy(vars(solver)), optionsDict=dict(solver.optionsDict))
        if not self._solver.available():
            raise InputError(f"solver {solver.name} is not installed; pass another, or none")
        self.is_highs = isinstance(solver, pulp.HiGHS)
        if self.is_highs:
            self._solver.callSolver = self._call_highs
        elif request.max_iterations is not None:
            raise InputError(f"max_iterations works only with HiGHS; set a limit on {solver.name}")
        threading.Thread(target=self._work, name="flowspan-milp").start()

    def cancel(self) -> None:
        self._cancelled.set()

    def _work(self) -> None:
        try:
            with self._in_use:
                self._leave_if_cancelled()
                if self.is_highs:
                    self._problem.solve(self._solver)
                else:
                    self._solve_with_other()
        except _AbandonedError:
            pass
        except Exception as error:
            self.error = error
        finally:
            self.events.put(None)

    def _leave_if_cancelled(self) -> None:
        if self._cancelled.is_set():
            raise _AbandonedError

    def _time_limit(self) -> float | None:
        limits = [self._request.time_left(), self._solver.timeLimit]
        return min((limit for limit in limits if limit is not None), default=None)

    def _call_highs(self, problem: Any, **_: Any) -> None:
        import highspy

        highs, most_nodes = problem.solverModel, self._request.max_iterations
        column = {variable.name: at for at, variable in enumerate(problem.variables())}

        def publish(values: list[float]) -> None:
            self.events.put(lambda variable: values[column[variable.name]])

        def on_interrupt(event: Any) -> None:
            self.bound, self.nodes = event.data_out.mip_dual_bound, event.data_out.mip_node_count
            if self._cancelled.is_set() or (most_nodes is not None and self.nodes >= most_nodes):
                event.interrupt()

        if self._solver.callbackTuple is None:
            highs.cbMipImprovingSolution += lambda event: publish(list(event.data_out.mip_solution))
            highs.cbMipInterrupt += on_interrupt
        if self._first_values:
            columns = [column[variable.name] for variable, _ in self._first_values]
            highs.setSolution(len(columns), columns, [float(v) for _, v in self._first_values])
        self._leave_if_cancelled()
        if (limit := self._time_limit()) is not None:
            highs.setOptionValue("time_limit", float(limit))
        self._in_use.release()  # HiGHS works on its own copy, so a later run need not wait.
        try:
            highs.run()
        finally:
            self._in_use.acquire()
        self._leave_if_cancelled()
        status, info, outcomes = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
        self.is_finished = status == outcomes.kOptimal
        self.is_infeasible = status in (outcomes.kInfeasible, outcomes.kUnboundedOrInfeasible)
        if self.is_finished or status in (outcomes.kTimeLimit, outcomes.kInterrupt):
            # With no node count, HiGHS never reached the search, and its bound is a placeholder.
            self.bound = info.mip_dual_bound if info.mip_node_count >= 0 else -math.inf
        self.nodes = max(info.mip_node_count, 0)
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            publish(list(highs.getSolution().col_value))

    def _solve_with_other(self) -> None:
        problem, solver = self._problem, self._solver
        limit = self._time_limit()
        solver.timeLimit = None if limit is None else max(limit, 0.01)
        if self._first_values and "warmStart" in solver.optionsDict:
            solver.optionsDict["warmStart"] = True
            for variable, value in self._first_values:
                variable.setInitialValue(value)
        outcome = problem.solve(solver)
        if hasattr(outcome, "has_solution"):
            has_solution, status = outcome.has_solution, outcome.status
            self.is_finished = status == pulp.LpSolveStatus.Optimal
            self.is_infeasible = status == pulp.LpSolveStatus.Infeasible
        else:
            # In PuLP 3.3 `status` says Optimal for a run that was cut short.
            self.is_finished = problem.sol_status == pulp.LpSolutionOptimal
            self.is_infeasible = outcome == pulp.LpStatusInfeasible
            has_solution = self.is_finished or problem.sol_status == pulp.LpSolutionIntegerFeasible
        if self.is_finished:
            self.bound = self._bound_when_finished(pulp.value(problem.objective))
        if has_solution:
            values = {variable.name: variable.varValue for variable in problem.variables()}
            self.events.put(lambda variable: values.get(variable.name) or 0.0)

    def _bound_when_finished(self, value: float) -> float:
        """ "Optimal" means within the solver's gap. Raw options may hide one of any size."""
        if self._solver.options:
            return -math.inf
        relative, absolute = (self._solver.optionsDict.get(key) for key in ("gapRel", "gapAbs"))
        relative = USUAL_RELATIVE_GAP if relative is None else relative
        return float(value - max(relative * abs(value), absolute or 0))
