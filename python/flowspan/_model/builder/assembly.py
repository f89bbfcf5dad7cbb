"""Turns a model's outline into an instance."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowspan._model.arrays import Floats
from flowspan._model.builder.families import family_fields
from flowspan._model.builder.parts import Job, Machine, Outline, Resource, Stage
from flowspan._model.errors import InputError, shown
from flowspan._model.instance import Instance
from flowspan._model.sizes import Fields, check_size

# Each key, with what stands for a part that does not state it.
_OF_JOBS = {"release": 0, "due": None, "weight": 1, "size": 1, "deadline": None, "lot_of": None}
_OF_MACHINES: Fields = {"ready": 0, "capacity": None, "breaks": [], "shifts": []}
_OF_OPERATIONS = {"transfer": 0, "max_wait": None}
_OF_STAGES = ("crews", "blocking", "unattended", "unbroken", *_OF_OPERATIONS)


class Assembly:
    def __init__(self, outline: Outline) -> None:
        self.outline, self.stages, self.jobs = outline, outline.all(Stage), outline.all(Job)
        lists: list[Any] = [self.stages, self.jobs, *outline.machines.values()]
        self.numbers = {part: at for parts in lists for at, part in enumerate(parts)}

    def instance(self) -> Instance:
        machines = self.outline.machines
        self._require_complete()
        check_size(len(self.jobs), [len(machines[stage]) for stage in self.stages])
        return Instance(
            [self._times(stage) for stage in self.stages],
            job_names=[job.name for job in self.jobs],
            stage_names=[stage.name for stage in self.stages],
            machine_names=[[own.name for own in machines[stage]] for stage in self.stages],
            **self.outline.clock,
            **self._rule_fields(),
            **self._tie_fields(),
            **family_fields(self.outline),
        )

    def _require_complete(self) -> None:
        if not self.jobs:
            raise InputError("the model has no jobs; add one, with an operation")
        for stage in self.stages:
            if not self.outline.machines[stage]:
                raise InputError(f"stage {shown(stage.name)} has no machine; add one")
        for job in self.jobs:
            if not any((job, stage) in self.outline.rules for stage in self.stages):
                raise InputError(f"job {shown(job.name)} has no operation; add one")

    def _by_job(self, stage: Stage, key: str, blank: Any) -> list[Any]:
        return [self.outline.rules.get((job, stage), {}).get(key, blank) for job in self.jobs]

    def _times(self, stage: Stage) -> Floats:
        table = np.full((len(self.jobs), len(self.outline.machines[stage])), np.inf)
        for row, times in zip(table, self._by_job(stage, "times", {})):
            for where in sorted(times, key=lambda own: own is not stage):
                row[slice(None) if where is stage else self.numbers[where]] = times[where]
        return table

    def _rule_fields(self) -> Fields:
        rules, originals, fields = self.outline.rules, self.outline.originals, {}
        stated = {key for own in rules.values() for key in own}
        for key in stated & _OF_JOBS.keys():
            fields[key] = [rules[job].get(key, _OF_JOBS[key]) for job in self.jobs]
        for key in stated & {*_OF_STAGES}:
            fields[key] = [rules[stage].get(key) for stage in self.stages]
        for key in stated & _OF_MACHINES.keys():
            rows = (
                [rules[originals[own]].get(key, _OF_MACHINES[key]) for own in machines]
                for machines in self.outline.machines.values()
            )
            fields[key] = [None if all(own is None for own in row) else row for row in rows]
        for key, blank in _OF_OPERATIONS.items():
            if any(key in own for owner, own in rules.items() if isinstance(owner, tuple)):
                fields[key] = [self._by_job(s, key, rules[s].get(key, blank)) for s in self.stages]
        return fields

    def _place(self, owner: Stage | Machine | tuple[Job, Stage | Machine]) -> dict[str, int]:
        if isinstance(owner, tuple):
            return {"job": self.numbers[owner[0]], **self._place(owner[1])}
        if isinstance(owner, Stage):
            return {"stage": self.numbers[owner]}
        return {"stage": self.numbers[owner.stage], "machine": self.numbers[owner]}

    def _tie_fields(self) -> Fields:
        outline, numbers = self.outline, self.numbers
        groups: dict[Machine, list[list[int]]] = {}
        for machine, original in outline.originals.items():
            groups.setdefault(original, []).append(list(self._place(machine).values()))
        fields: Fields = {
            "resources": {own.name: outline.rules[own]["count"] for own in outline.all(Resource)},
            "needs": [
                {"resource": resource.name, "amount": amount, **self._place(owner)}
                for owner, rules in outline.rules.items()
                for resource, amount in rules.get("needs", ())
            ],
            "same_machine": [group for group in groups.values() if len(group) > 1],
            "after": [
                [numbers[first], numbers[then], lag]
                for first, followers in outline.followers.items()
                for then, lag in followers.items()
            ],
            "pinned": [
                self._place((job, machine)) | ({} if start is None else {"start": start})
                for (job, _), (machine, start) in outline.pins.items()
            ],
        }
        return {key: value for key, value in fields.items() if value}
