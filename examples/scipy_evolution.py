"""scipy's vectorised differential evolution. It passes keys as [gene, chromosome]."""

from scipy.optimize import differential_evolution

import flowspan as fs

shop = fs.generate(jobs=30, machines=(4, 4), seed=1)
found = differential_evolution(
    lambda keys: fs.evaluate(shop, keys.T, "assign_first"),
    bounds=[(0, 1)] * (shop.stages * shop.jobs),
    vectorized=True,
    updating="deferred",
    popsize=2,
    maxiter=100,
    recombination=0.1,
    polish=False,
    seed=1,
)
plan = fs.decode(shop, found.x, "assign_first")
print(f"Differential evolution: {plan.makespan}; lower bound: {fs.lower_bound(shop)}")
assert plan.makespan == found.fun
