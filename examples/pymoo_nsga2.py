"""pymoo's NSGA-II finds the trade-off between the makespan and tardiness, and draws it."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import flowspan as fs

shop = fs.generate(jobs=30, machines=(4, 4), seed=1, setups=True, due_dates=True)


class FlowLine(Problem):
    def _evaluate(self, keys: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = fs.evaluate(shop, keys, objective=["makespan", "total_tardiness"])


problem = FlowLine(n_var=shop.stages * shop.jobs, n_obj=2, xl=0.0, xu=1.0)
found = minimize(problem, NSGA2(pop_size=100), ("n_gen", 60), seed=1)
front = np.unique(found.F, axis=0)

figure = Figure(layout="constrained")
axes = figure.add_subplot(xlabel="makespan", ylabel="total tardiness")
axes.step(*front.T, "o-", where="post")
figure.savefig("front.png")

quickest = fs.decode(shop, found.X[found.F[:, 0].argmin()])
print(f"{len(front)} plans on the front, from a makespan of {quickest.makespan}; see front.png")
assert quickest.makespan == front[0, 0]
