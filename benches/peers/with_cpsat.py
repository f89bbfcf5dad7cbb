"""A CP-SAT model with the load inequality: head + load + tail <= makespan on each used machine."""

from __future__ import annotations

import itertools
from typing import Any

from common import Task
from ortools.sat.python import cp_model


class Builder:
    def __init__(self, task: Task) -> None:
        self.task, self.model = task, cp_model.CpModel()
        self.stages = range(len(task.data["times"]))
        self.spots = [(s, k) for s in self.stages for k in range(len(task.data["times"][s][0]))]
        self.keys = [(j, s) for j in task.jobs for s in self.stages if task.options(j, s)]
        self.horizon = self._horizon()
        self.makespan = self.time()
        self.start, self.end, self.setup_start, self.setup = (
            {key: self.time() for key in self.keys} for _ in range(4)
        )
        self.on: dict[tuple[int, int, int], Any] = {}

    def time(self) -> Any:
        return self.model.new_int_var(0, self.horizon, "")

    def _horizon(self) -> int:
        task = self.task
        sources = [None, *task.jobs] if "setup" in task.data else [None]
        waits = [task.ready(*spot) for spot in self.spots] + task.data.get("release", [])
        return max(waits) + sum(
            max(
                time + task.setup(s, k, i, j)
                for k, time in task.options(j, s).items()
                for i in sources
            )
            for j, s in self.keys
        )

    def add_flow(self) -> dict[int, Any]:
        """Returns each job's end."""
        task, model, ends = self.task, self.model, {}
        for job, stage in self.keys:
            options = task.options(job, stage)
            self.on.update({(job, stage, k): model.new_bool_var("") for k in options})
            model.add_exactly_one(self.on[job, stage, k] for k in options)
            work = sum(time * self.on[job, stage, k] for k, time in options.items())
            model.add(self.end[job, stage] == self.start[job, stage] + work)
            model.add(self.start[job, stage] >= ends.get(job, task.of_job("release", job, 0)))
            ends[job] = self.end[job, stage]
        model.add_max_equality(self.makespan, ends.values())
        return ends

    def add_machine(self, stage: int, machine: int) -> None:
        task, model, ready = self.task, self.model, self.task.ready(stage, machine)
        times = {
            j: task.options(j, stage)[machine] for j in task.jobs if (j, stage, machine) in self.on
        }
        on = {job: self.on[job, stage, machine] for job in times}
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(self.start[job, stage], time, on[job], "")
            for job, time in times.items()
        )
        is_idle = model.new_bool_var("")
        first, last = ({job: model.new_bool_var("") for job in times} for _ in range(2))
        model.add_exactly_one([is_idle, *first.values()])
        model.add_exactly_one([is_idle, *last.values()])
        terms = []
        for job, time in times.items():
            model.add(self.start[job, stage] >= ready).only_enforce_if(on[job])
            model.add_implication(first[job], on[job])
            model.add_implication(last[job], on[job])
            model.add_implication(on[job], ~is_idle)
            fastest = [min(task.options(job, s).values(), default=0) for s in self.stages]
            head = max(ready, task.of_job("release", job, 0) + sum(fastest[:stage]))
            terms += [head * first[job], time * on[job], sum(fastest[stage + 1 :]) * last[job]]
        if "setup" in task.data or "initial_setup" in task.data:
            terms += self.add_setups((stage, machine), on, (is_idle, first, last))
        model.add(sum(terms) <= self.makespan)

    def add_setups(
        self, spot: tuple[int, int], on: dict[int, Any], ends: tuple[Any, ...]
    ) -> list[Any]:
        """A circuit through the machine's jobs. Returns the changeovers between them."""
        (stage, _), (is_idle, first, last), model = spot, ends, self.model
        arcs, terms = [(0, 0, is_idle)], []
        for job in on:
            arcs += [
                (0, job + 1, first[job]),
                (job + 1, 0, last[job]),
                (job + 1, job + 1, ~on[job]),
            ]
        for previous, job in [*((None, job) for job in on), *itertools.permutations(on, 2)]:
            arc = first[job] if previous is None else model.new_bool_var("")
            free = self.task.ready(*spot) if previous is None else self.end[previous, stage]
            time = self.task.setup(*spot, previous, job)
            model.add(self.start[job, stage] >= free + time).only_enforce_if(arc)
            if self.crews(stage):
                model.add(self.setup_start[job, stage] >= free).only_enforce_if(arc)
                model.add(self.setup[job, stage] == time).only_enforce_if(arc)
            if previous is not None:
                arcs.append((previous + 1, job + 1, arc))
                terms.append(time * arc)
        model.add_circuit(arcs)
        return terms

    def crews(self, stage: int) -> int | None:
        return self.task.data["crews"][stage] if "crews" in self.task.data else None

    def add_crews(self, stage: int) -> None:
        intervals = []
        for key in (key for key in self.keys if key[1] == stage):
            done = self.time()
            intervals.append(
                self.model.new_interval_var(self.setup_start[key], self.setup[key], done, "")
            )
            self.model.add(done <= self.start[key])
        self.model.add_cumulative(intervals, [1] * len(intervals), self.crews(stage))


def main(task: Task) -> None:
    builder = Builder(task)
    model, ends = builder.model, builder.add_flow()
    for spot in builder.spots:
        builder.add_machine(*spot)
    for stage in filter(builder.crews, builder.stages):
        builder.add_crews(stage)
    if task.objective == "makespan":
        model.minimize(builder.makespan)
    else:
        late = {job: builder.time() for job in ends if task.of_job("due", job, None) is not None}
        for job, tardiness in late.items():
            model.add(tardiness >= ends[job] - task.data["due"][job])
        model.minimize(sum(task.of_job("weight", job, 1) * late[job] for job in late))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = task.seconds
    solver.parameters.num_workers, solver.parameters.random_seed = task.threads, task.seed
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        operations = []
        for job, stage, machine in (key for key, on in builder.on.items() if solver.value(on)):
            times = {"start": builder.start, "end": builder.end}
            times |= {"setup_start": builder.setup_start} if builder.crews(stage) else {}
            values = {name: solver.value(column[job, stage]) for name, column in times.items()}
            operations.append({"job": job, "stage": stage, "machine": machine, **values})
        task.finish(operations, solver.best_objective_bound)


if __name__ == "__main__":
    main(Task.from_arguments())
