"""An instance while its tables are being read."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from flowspan._formats.shop.families import Families
from flowspan._formats.shop.registers import Facts, Register
from flowspan._formats.tables.rule_words import STAGE_RULES
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.instance import Instance
from flowspan._model.rules.steps import NO_RULE
from flowspan._model.sizes import MAX_JOBS, MAX_MACHINES, MAX_STAGES, Fields, check_size


class Draft:
    """Stages are numbered by appearance until `fields` puts them in order."""

    def __init__(self, joins: Instance | None = None) -> None:
        self.joins = joins
        """The shop that new jobs join. Its stages are listed first, so they have its numbers."""
        self.has_ovens = joins is not None and joins._has_ovens
        self.jobs, self.stages = Register("job", MAX_JOBS), Register("stage", MAX_STAGES)
        self.families = Families()
        self.stage_families: dict[int, Families] = {}
        self.machines: list[Register] = []
        self.times, self.ready, self.crews, self.capacity = Facts(), Facts(), Facts(), Facts()
        self.of_job = {role: Facts() for role in ("release", "due", "weight", "size")}
        self.of_stage = {key: Facts() for key in STAGE_RULES}
        self.steps: dict[tuple[str, int], Facts] = {}
        """By key and stage, the jobs' own transfers and longest waits."""
        self.routes: dict[int, list[int]] = {}
        """The stages of each job, as they appear."""
        self.listed_stages: list[int] = []
        """The stages as the table of machines lists them."""
        self.setups: dict[int, Fields] = {}
        self.breaks: dict[tuple[int, int], list[list[float]]] = {}
        self.shifts: dict[tuple[int, int], list[tuple[float, float, float]]] = {}

    def add_machine(self, place: str, stage_name: str, name: str) -> tuple[int, int]:
        stage = self.stages.add(place, stage_name)
        if stage == len(self.machines):
            self.machines.append(Register("machine", MAX_MACHINES))
        return stage, self.machines[stage].add(place, name)

    def use_machine(self, place: str, stage: str, name: str) -> tuple[int, int]:
        """A machine that the table of machines lacks may be new, or may be a slip."""
        known = self.stages.get(stage)
        if self.listed_stages and (known is None or self.machines[known].get(name) is None):
            warnings.warn(
                f"{place}: added {shown(name)} to stage {shown(stage)}, "
                "though the table of machines does not list it there",
                stacklevel=2,
            )
        return self.add_machine(place, stage, name)

    def machines_named(self, name: str) -> list[tuple[int, int]]:
        return [
            (s, k) for s, names in enumerate(self.machines) if (k := names.get(name)) is not None
        ]

    def find_machines(self, place: str, stage_name: str, name: str) -> list[tuple[int, int]]:
        """A blank machine means all of the stage, and a blank stage as well means all there are."""
        stages = [self.stages.find(place, stage_name)] if stage_name else range(len(self.machines))
        if not name:
            return [(s, k) for s in stages for k in range(len(self.machines[s].names))]
        if stage_name:
            return [(stages[0], self.machines[stages[0]].find(place, name))]
        found = self.machines_named(name)
        if len(found) > 1:
            raise InputError(
                f"{place}: several stages have a machine {shown(name)}; name its stage"
            )
        if not found:
            known = [name for stage in self.machines for name in stage.names]
            raise InputError(
                f"{place}: no stage has a machine {shown(name)}; {suggestion(name, known)}"
            )
        return found

    def _stated_order(self, stated: Sequence[str]) -> list[int]:
        order = [self.stages.find("stages", str(name)) for name in stated]
        if sorted(order) != list(range(len(self.stages.names))):
            names = ", ".join(map(shown, self.stages.names))
            raise InputError(f"stages must list each of {names} once")
        return order

    def _evident_order(self) -> list[int]:
        """The one order that fits every job's rows, or else the order of the table of machines."""
        names, listed = self.stages.names, self.listed_stages
        routes = {tuple(route): job for job, route in self.routes.items()}
        before = {pair: job for route, job in routes.items() for pair in itertools.pairwise(route)}
        remedy = "state the order (--stages 'FIRST,SECOND,...')"
        order: list[int] = []
        while len(order) < len(names):
            waiting = [stage for stage in range(len(names)) if stage not in order]
            free = [s for s in waiting if not any((other, s) in before for other in waiting)]
            is_settled_by_list = len(free) != 1 and len(listed) == len(names)
            if is_settled_by_list and not (
                free and any(listed.index(a) > listed.index(b) for a, b in before)
            ):
                return listed
            if not free:
                stuck = ", ".join(shown(names[stage]) for stage in waiting[:6])
                raise InputError(f"the jobs list the stages {stuck} in different orders; {remedy}")
            if len(free) > 1:
                one, other = (shown(names[stage]) for stage in free[:2])
                raise InputError(f"no job shows whether stage {one} comes before {other}; {remedy}")
            order += free
        if len(listed) == len(names) and listed != order:
            raise InputError(
                f"the jobs and the table of machines order the stages differently; {remedy}"
            )
        return order

    def _per_job(self, role: str, default: float | None) -> list[Any] | None:
        facts = self.of_job[role]
        return [facts.value(job, default) for job in range(len(self.jobs.names))] if facts else None

    def fields(self, stated_order: Iterable[str] | None) -> Fields:
        order = (
            self._evident_order()
            if stated_order is None
            else self._stated_order(list(stated_order))
        )
        jobs, counts = len(self.jobs.names), [len(stage.names) for stage in self.machines]
        check_size(jobs, counts)
        times = [np.full((jobs, count), np.inf) for count in counts]
        first_places: dict[int, str] = {}
        has_work = set()
        for (job, stage, machine), (time, place) in self.times.items():
            first_places.setdefault(job, place)
            if time is not None:
                times[stage][job, machine] = time
                has_work.add(job)
        for job in sorted(set(range(jobs)) - has_work):
            place, name = first_places.get(job, "the table of jobs"), shown(self.jobs.names[job])
            raise InputError(
                f"{place}: job {name} has no time on any machine; give one, or remove it"
            )
        due = self._per_job("due", None)
        if due and any(time is not None and time < 0 for time in due):
            warnings.warn(
                "due dates before the plan's start count as due at the start", stacklevel=2
            )
        release = self._per_job("release", 0)
        machines = [[(stage, machine) for machine in range(counts[stage])] for stage in order]
        fields: Fields = {
            "times": [times[stage] for stage in order],
            "release": release and np.maximum(release, 0),
            "due": due and [time and max(time, 0) for time in due],
            "weight": self._per_job("weight", 1),
            "size": self._per_job("size", 1),
            "job_names": self.jobs.names,
            "stage_names": [self.stages.names[stage] for stage in order],
            "machine_names": [self.machines[stage].names for stage in order],
        }
        if self.ready:
            fields["ready"] = [
                [max(self.ready.value(at, 0), 0) for at in stage] for stage in machines
            ]
        if self.crews:
            fields["crews"] = [self.crews.value(stage) for stage in order]
        if self.breaks:
            fields["breaks"] = [[self.breaks.get(at, []) for at in stage] for stage in machines]
        for key in ("setup", "initial_setup"):
            if any(key in tables for tables in self.setups.values()):
                fields[key] = [self.setups.get(stage, {}).get(key) for stage in order]
        if self.capacity:
            rows = ([self.capacity.value(at) for at in stage] for stage in machines)
            fields["capacity"] = [row if set(row) != {None} else None for row in rows]
        if self.shifts:
            fields["shifts"] = [
                [sorted(set(self.shifts.get(at, []))) for at in stage] for stage in machines
            ]
        return fields | self._family_fields(order) | self._stage_fields(order)

    def settle_families(self) -> None:
        """Once any stage has families of its own, each stage is on its own."""
        if not self.stage_families:
            return
        visitors: list[set[int]] = [set() for _ in self.machines]
        for (job, stage, _), (time, _) in self.times.items():
            if time is not None:
                visitors[stage].add(job)
        for stage, jobs in enumerate(visitors):
            own = self.stage_families.setdefault(stage, Families())
            if self.joins and self.joins._has_tables(stage) and not jobs and not own:
                # The shop's setups want a family that they know, even from jobs that pass by.
                own.note(0, self.joins._families[stage].names[0], "the plan", "the family")
            own.fill_blanks(self.families, self.jobs, jobs)

    def _family_fields(self, order: list[int]) -> Fields:
        if self.stage_families:
            stages = [self.stage_families[stage] for stage in order]
            return {
                "family": [own.numbers(self.jobs) if own else None for own in stages],
                "family_names": [own.register.names if own else None for own in stages],
            }
        if not self.families:
            return {}
        numbers = self.families.numbers(self.jobs)
        return {"family": numbers, "family_names": self.families.register.names}

    def _step(self, key: str, stage: int) -> Any:
        """A job's own transfer or longest wait overrides its stage's."""
        usual = self.of_stage[key].value(stage)
        if (key, stage) not in self.steps:
            return usual
        if usual is None and self.joins is not None:
            values, counts = np.unique(self.joins._by_job(key, stage), return_counts=True)
            usual = values[counts.argmax()]
        blank = NO_RULE[key] if usual is None else usual
        return [self.steps[key, stage].value(job, blank) for job in range(len(self.jobs.names))]

    def _stage_fields(self, order: list[int]) -> Fields:
        fields: Fields = {}
        for key, facts in self.of_stage.items():
            entries = [self._step(key, s) if key in NO_RULE else facts.value(s) for s in order]
            if any(entry is not None and entry is not False for entry in entries):
                fields[key] = entries
        return fields
