"""Plans that look alike on paper differ in their chance of being on time. This picks the safest."""

import numpy as np

import flowspan as fs

shop = fs.generate(jobs=20, machines=(3, 3), seed=1, setups=True, due_dates=True)
plans = [
    fs.solve(shop, objective="tardy_jobs", seed=seed, max_iterations=200, threads=1).schedule
    for seed in range(5)
]

# All plans meet the same scenarios, so that luck does not choose among them.
factors = np.random.default_rng(1).lognormal(0, 0.15, (2000, shop.jobs, shop.stages))
chances = [plan.simulate(factors).on_time.mean() for plan in plans]
for number, (plan, chance) in enumerate(zip(plans, chances)):
    on_paper = (plan.lateness <= 0).mean()
    print(f"plan {number}: {on_paper:.0%} of the jobs on time as planned, {chance:.0%} with noise")
print(f"the safest is plan {np.argmax(chances)}")
