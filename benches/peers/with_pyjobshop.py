"""PyJobShop on OR-Tools, as its manual models a hybrid flow shop."""

from __future__ import annotations

import itertools
import math
import sys

from common import CANNOT_STATE, Task
from pyjobshop import Model


def main(task: Task) -> None:
    model, stages = Model(), range(len(task.data["times"]))
    spots = [(s, k) for s in stages for k in range(len(task.data["times"][s][0]))]
    has_initial = any(task.setup(*spot, None, job) for spot in spots for job in task.jobs)
    if has_initial or any(task.data.get("crews", [])):
        sys.exit(CANNOT_STATE)
    machines = {
        spot: model.add_machine(breaks=[(0, task.ready(*spot))] if task.ready(*spot) else [])
        for spot in spots
    }
    steps = {}
    for job in task.jobs:
        owner = model.add_job(
            weight=task.of_job("weight", job, 1),
            release_date=task.of_job("release", job, 0),
            due_date=task.of_job("due", job, None),
        )
        route = [stage for stage in stages if task.options(job, stage)]
        for stage in route:
            steps[job, stage] = model.add_task(job=owner)
            for machine, time in task.options(job, stage).items():
                model.add_mode(steps[job, stage], machines[stage, machine], time)
        for earlier, later in itertools.pairwise(route):
            model.add_end_before_start(steps[job, earlier], steps[job, later])
    for stage, machine in spots if "setup" in task.data else ():
        allowed = [job for job in task.jobs if machine in task.options(job, stage)]
        for one, other in itertools.permutations(allowed, 2):
            time = task.setup(stage, machine, one, other)
            model.add_setup_time(
                machines[stage, machine], steps[one, stage], steps[other, stage], time
            )
    model.set_objective(**{f"weight_{task.objective}": 1})
    result = model.solve(
        time_limit=task.seconds, num_workers=task.threads, display=False, random_seed=task.seed
    )
    if math.isfinite(result.objective):
        operations = [
            {
                "job": job,
                "stage": stage,
                "machine": spots[done.resources[0]][1],
                "start": done.start,
                "end": done.end,
            }
            for (job, stage), done in zip(steps, result.best.tasks)
        ]
        task.finish(operations, result.lower_bound)


if __name__ == "__main__":
    main(Task.from_arguments())
