"""How the best makespan varies when times are uncertain, on a Dask cluster."""

import numpy as np
from dask.distributed import Client, LocalCluster

import flowspan as fs


def main() -> None:
    shop, draw = fs.generate(jobs=30, machines=(4, 4), seed=1), np.random.default_rng(1)
    scenarios = [
        shop.replace(times=[np.round(t * draw.lognormal(0, 0.2, t.shape), 1) for t in shop.times])
        for _ in range(40)
    ]
    # For a real cluster, pass its scheduler's address to Client instead.
    local = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        results = fs.solve_many(scenarios, executor=client, max_iterations=500)
        race = fs.solve_many([shop] * 4, executor=client, seed=range(4), max_iterations=500)
    low, middle, high = np.percentile([result.objective for result in results], [5, 50, 95])
    print(f"Makespan: median {middle:.1f}, and from {low:.1f} to {high:.1f} nine times in ten")
    print(f"The best of four seeds on the nominal shop: {min(r.objective for r in race)}")
    assert low < middle < high


if __name__ == "__main__":
    main()
