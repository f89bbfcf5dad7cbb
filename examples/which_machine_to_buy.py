"""An outer search: a twin of which machine saves the most time for its price? Data is invented."""

import numpy as np

import flowspan as fs

weeks = [fs.generate(jobs=25, machines=(2, 3), seed=week).replace(ready=None) for week in range(5)]
prices = {(0, 0): 90, (0, 1): 70, (1, 0): 40, (1, 1): 55, (1, 2): 35}


def with_twin(shop: fs.Instance, stage: int, machine: int) -> fs.Instance:
    times = list(shop.times)
    times[stage] = np.column_stack([times[stage], times[stage][:, machine]])
    return shop.replace(times=times)


def mean_makespan(shops: list[fs.Instance]) -> float:
    return float(np.mean([result.objective for result in fs.solve_many(shops, max_iterations=500)]))


today = mean_makespan(weeks)
saved = {spot: today - mean_makespan([with_twin(week, *spot) for week in weeks]) for spot in prices}
stage, machine = max(prices, key=lambda spot: saved[spot] / prices[spot])
name = weeks[0].machine_names[stage][machine]
print(f"A second {name} saves {saved[stage, machine]:.1f} of {today}")
assert stage == 0, "the stage with fewer machines is the bottleneck"
