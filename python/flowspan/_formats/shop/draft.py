"""An instance while its tables are being read: names as they appear, and facts that must agree."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.names import folded
from flowspan._model.sizes import MAX_JOBS, MAX_MACHINES, MAX_STAGES, Fields, check_size


class Register:
    """Names in order of appearance. Other letter case or spacing is the same name."""

    def __init__(self, what: str, limit: int) -> None:
        self.what, self._limit = what, limit
        self.names: list[str] = []
        self._index: dict[str, int] = {}

    def get(self, name: str) -> int | None:
        index = self._index.get(name)
        return self._index.get(folded(name)) if index is None else index

    def add(self, place: str, name: str) -> int:
        index = self.get(name)
        if index is None:
            if len(self.names) == self._limit:
                raise InputError(f"{place}: more than {self._limit:,} {self.what}s; use fewer")
            index = self._index[name] = self._index[folded(name)] = len(self.names)
            self.names.append(name)
        return index

    def find(self, place: str, name: str) -> int:
        index = self.get(name)
        if index is None:
            remedy = suggestion(name, self.names)
            raise InputError(f"{place}: there is no {self.what} {shown(name)}; {remedy}")
        return index


class Facts(dict[Any, tuple[Any, str]]):
    """Values with the place that gave each. A repeat must agree."""

    def note(self, key: Any, value: Any, place: str, what: str) -> None:
        first, first_place = self.setdefault(key, (value, place))
        if first != value:
            now, then = (
                "blank" if v is None else f"{v:.10g}" if isinstance(v, float) else shown(v)
                for v in (value, first)
            )
            raise InputError(
                f"{place} gives {what} as {now}, but {first_place} gives {then}; keep one"
            )

    def value(self, key: Any, default: Any = None) -> Any:
        return self[key][0] if key in self else default


class Draft:
    """Stages are numbered by appearance until `fields` puts them in order."""

    def __init__(self) -> None:
        self.jobs, self.stages = Register("job", MAX_JOBS), Register("stage", MAX_STAGES)
        self.families = Register("family", MAX_JOBS)
        self.machines: list[Register] = []
        self.times, self.ready, self.crews = Facts(), Facts(), Facts()
        self.of_job = {role: Facts() for role in ("release", "due", "weight", "family")}
        self.routes: dict[int, list[int]] = {}
        """The stages of each job, as they appear."""
        self.listed_stages: list[int] = []
        """The stages as the table of machines lists them."""
        self.setups: dict[int, Fields] = {}
        self.breaks: dict[tuple[int, int], list[list[float]]] = {}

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
        if self.of_job["family"]:
            fields["family"] = [self.family_of(job) for job in range(jobs)]
            fields["family_names"] = self.families.names
        return fields

    def family_of(self, job: int) -> int:
        """A job with a blank family is one of its own."""
        return self.families.add("family", self.of_job["family"].value(job, self.jobs.names[job]))
