"""pymoo's biased random-key GA, with flowspan evaluating each whole population in one call."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import flowspan as fs

shop = fs.generate(jobs=30, machines=(4, 4), seed=1)


class FlowLine(Problem):
    def _evaluate(self, keys: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = fs.evaluate(shop, keys, "assign_first")


problem = FlowLine(n_var=shop.stages * shop.jobs, n_obj=1, xl=0.0, xu=1.0)
found = minimize(problem, BRKGA(n_elites=20, n_offsprings=70, n_mutants=10), ("n_gen", 60), seed=1)
plan = fs.decode(shop, found.X, "assign_first")
polished = fs.solve(shop, initial=plan, time_limit=0.1)
print(f"BRKGA: {plan.makespan}; polished: {polished.objective}")
assert polished.objective <= plan.makespan == found.F[0]
