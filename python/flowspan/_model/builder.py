"""A shop that is stated piece by piece, by names."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar

import numpy as np

from flowspan._model.arguments import flag, real_number, whole_number
from flowspan._model.arrays import Floats
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.instance import Instance
from flowspan._model.names import name_list
from flowspan._model.sizes import Fields, check_size


@dataclass(eq=False)
class Part:
    """What an `add_` method returns. Its name does as well, where only one part has it."""

    name: str
    index: int = field(repr=False)
    rules: Fields = field(repr=False)


@dataclass(eq=False)
class Stage(Part):
    machines: list[Machine] = field(default_factory=list, repr=False)


@dataclass(eq=False)
class Machine(Part):
    stage: Stage = field(repr=False)


class Job(Part):
    pass


class Resource(Part):
    pass


P = TypeVar("P", bound=Part)
Needs = Iterable[Resource | str] | Mapping[Any, float]
"""Resources, or the amount of each."""


def _numbers(**given: Any) -> Fields:
    return {key: real_number(key, value) for key, value in given.items() if value is not None}


def _name(what: str, name: Any) -> str:
    return name_list(what, [name], 1, what)[0]


class Model:
    """Builds an `Instance` by names. The stages are passed in the order in which they are added.

    The keywords are the keys of `Instance`, for one stage, machine or job.
    """

    __module__ = "flowspan"

    def __init__(
        self, *, plan_start: datetime | str | None = None, time_unit: str | None = None
    ) -> None:
        self._clock: Fields = {"plan_start": plan_start, "time_unit": time_unit}
        Instance([[[1]]], **self._clock)
        self._parts: dict[type[Part], dict[str, list[Any]]] = {
            kind: {} for kind in (Stage, Machine, Job, Resource)
        }
        self._operations: dict[tuple[Job, Stage], Fields] = {}
        self._setups: dict[tuple[Stage | Machine, str | None, str], float] = {}
        self._needs: list[Fields] = []
        self._after: dict[Job, dict[Job, float]] = {}
        self._pins: dict[tuple[Job, Stage], Fields] = {}

    def add_stage(
        self,
        name: str,
        *,
        crews: int | None = None,
        transfer: float | None = None,
        max_wait: float | None = None,
        blocking: bool = False,
        unattended: bool = False,
        unbroken: bool = False,
        needs: Needs = (),
    ) -> Stage:
        rules = _numbers(transfer=transfer, max_wait=max_wait)
        _require_time_to_transfer(rules)
        flags = {"blocking": blocking, "unattended": unattended, "unbroken": unbroken}
        rules |= {key: True for key, value in flags.items() if flag(key, value)}
        rules |= {} if crews is None else {"crews": whole_number("crews", crews, 1)}
        rows, stage = self._need_rows(needs), self._add(Stage, name, rules)
        self._needs += [row | {"stage": stage.index} for row in rows]
        return stage

    def add_machine(
        self,
        name: str,
        stage: Stage | str,
        *,
        ready: float | None = None,
        capacity: float | None = None,
        breaks: Sequence[Sequence[float | None]] | None = None,
        shifts: Sequence[Sequence[float | None]] | None = None,
        needs: Needs = (),
        same_as: Machine | str | None = None,
    ) -> Machine:
        """`same_as` is this very machine in another stage, and brings its rules along."""
        stage, name = self._find(Stage, stage), _name("machine", name)
        rules = _numbers(ready=ready, capacity=capacity)
        rules |= {k: own for k, own in (("breaks", breaks), ("shifts", shifts)) if own is not None}
        if rules:
            alone: Fields = {key: [[own]] for key, own in rules.items()}
            one = Instance([[[0]]], size=[0], **alone)
            rules = {key: getattr(one, key)[0][0] for key in rules}
        if any(own.stage is stage for own in self._parts[Machine].get(name, ())):
            raise InputError(f"stage {shown(stage.name)} has a machine {shown(name)} already")
        if same_as is not None:
            twin = self._find(Machine, same_as)
            if rules or any(own.rules is twin.rules for own in stage.machines):
                raise InputError(
                    f"same_as: {shown(name)} takes its rules from {shown(twin.name)}, and stands "
                    "once in each stage; give it no rules, and another stage"
                )
            rules = twin.rules  # Sharing these is what makes them one.
        rows, machine = self._need_rows(needs), Machine(name, len(stage.machines), rules, stage)
        stage.machines.append(machine)
        self._parts[Machine].setdefault(name, []).append(machine)
        self._needs += [row | {"stage": stage.index, "machine": machine.index} for row in rows]
        return machine

    def add_resource(self, name: str, count: float = 1) -> Resource:
        return self._add(Resource, name, {"count": real_number("count", count)})

    def add_job(
        self,
        name: str,
        *,
        release: float | None = None,
        due: float | None = None,
        weight: float | None = None,
        deadline: float | None = None,
        size: float | None = None,
        family: str | None = None,
        lot_of: str | None = None,
    ) -> Job:
        rules = _numbers(release=release, due=due, weight=weight, deadline=deadline, size=size)
        labels = (("family", family), ("lot_of", lot_of))
        rules |= {key: _name(key, own) for key, own in labels if own is not None}
        return self._add(Job, name, rules)

    def add_operation(
        self,
        job: Job | str,
        times: Mapping[Any, float],
        *,
        needs: Needs = (),
        family: str | None = None,
        transfer: float | None = None,
        max_wait: float | None = None,
    ) -> None:
        """`times` has the time on each machine that can do it, or on a whole stage."""
        job = self._find(Job, job)
        if not isinstance(times, Mapping) or not times:
            raise InputError(f"times is {shown(times)}; give a dict of machine: time")
        found = {
            self._place(key): real_number(f"times[{shown(key)}]", time)
            for key, time in times.items()
        }
        stage, *others = dict.fromkeys(map(_stage_of, found))
        if others:
            raise InputError(
                f"times has machines of {shown(stage.name)} and of {shown(others[0].name)}; "
                "add an operation for each stage"
            )
        if (job, stage) in self._operations:
            raise InputError(
                f"job {shown(job.name)} has an operation in stage {shown(stage.name)} already; "
                "for a second visit, add a stage whose machines are same_as these"
            )
        rules = _numbers(transfer=transfer, max_wait=max_wait)
        _require_time_to_transfer(stage.rules | rules)
        rules |= {} if family is None else {"family": _name("family", family)}
        rows = self._need_rows(needs)
        self._operations[job, stage] = rules | {"times": found}
        self._needs += [row | {"job": job.index, "stage": stage.index} for row in rows]

    def add_setup(
        self, where: Stage | Machine | str, before: str | None, after: str, time: float | None
    ) -> None:
        """A changeover between two families, or two jobs that have none.

        A `before` of `None` is a machine's first job, and a `time` of `None` forbids the pair. A
        machine's changeover overrides its stage's, and a pair that is not added takes no time.
        """
        names = [own.name if isinstance(own, Job) else own for own in (before, after)]
        first = None if before is None else _name("before", names[0])
        key = self._place(where), first, _name("after", names[1])
        if key in self._setups:
            raise InputError(f"the setup from {shown(first)} to {shown(key[2])} is there already")
        self._setups[key] = math.inf if time is None else real_number("time", time)

    def add_precedence(self, first: Job | str, then: Job | str, lag: float = 0) -> None:
        """`then` starts no sooner than `lag` after `first` has ended."""
        first, then = self._find(Job, first), self._find(Job, then)
        lag, reached, stack = real_number("lag", lag), {then}, [then]
        while stack:
            new = self._after.get(stack.pop(), {}).keys() - reached
            reached |= new
            stack += new
        if first in reached:
            raise InputError(f"{shown(then.name)} after {shown(first.name)} would close a circle")
        followers = self._after.setdefault(first, {})
        followers[then] = max(lag, followers.get(then, 0))

    def pin(self, job: Job | str, machine: Machine | str, start: float | None = None) -> None:
        """The job's operation runs on that machine, and at that time if one is given."""
        job, machine = self._find(Job, job), self._find(Machine, machine)
        times = self._operations.get((job, machine.stage), {}).get("times", {})
        if machine not in times and machine.stage not in times:
            raise InputError(
                f"job {shown(job.name)} has no time on {shown(machine.name)}; add that first"
            )
        row = {"job": job.index, "stage": machine.stage.index, "machine": machine.index}
        self._pins[job, machine.stage] = row | _numbers(start=start)

    def instance(self) -> Instance:
        """The shop as it stands. The model can be added to, and asked again."""
        stages, jobs = self._all(Stage), self._all(Job)
        if not jobs:
            raise InputError("the model has no jobs; add one, with an operation")
        for stage in (stage for stage in stages if not stage.machines):
            raise InputError(f"stage {shown(stage.name)} has no machine; add one")
        for job in sorted({*jobs} - {job for job, _ in self._operations}, key=lambda j: j.index):
            raise InputError(f"job {shown(job.name)} has no operation; add one")
        check_size(len(jobs), [len(stage.machines) for stage in stages])
        fields = self._clock | self._tie_fields() | self._family_fields(stages, jobs)
        blanks = {"release": 0, "weight": 1, "size": 1}
        for key in {key for job in jobs for key in job.rules} - {"family"}:
            fields[key] = [job.rules.get(key, blanks.get(key)) for job in jobs]
        for key in {key for stage in stages for key in stage.rules}:
            fields[key] = [stage.rules.get(key) for stage in stages]
        for key, blank in (("ready", 0), ("capacity", None), ("breaks", []), ("shifts", [])):
            if any(key in machine.rules for machine in self._all(Machine)):
                lists = ([own.rules.get(key, blank) for own in s.machines] for s in stages)
                fields[key] = [None if all(x is None for x in own) else own for own in lists]
        for key, blank in (("transfer", 0), ("max_wait", None)):
            if any(key in operation for operation in self._operations.values()):
                fields[key] = [
                    self._by_job(stage, key, stage.rules.get(key, blank)) for stage in stages
                ]
        return Instance(
            [self._times(stage, jobs) for stage in stages],
            job_names=[job.name for job in jobs],
            stage_names=[stage.name for stage in stages],
            machine_names=[[machine.name for machine in stage.machines] for stage in stages],
            **fields,
        )

    def _all(self, kind: type[P]) -> list[P]:
        return [part for named in self._parts[kind].values() for part in named]

    def _add(self, kind: type[P], name: str, rules: Fields) -> P:
        what, known = kind.__name__.lower(), self._parts[kind]
        if (name := _name(what, name)) in known:
            raise InputError(f"there is a {what} {shown(name)} already; give each its own name")
        part = kind(name, len(known), rules)
        known[name] = [part]
        return part

    def _find(self, kind: type[P], key: Any) -> P:
        what, known = kind.__name__.lower(), self._parts[kind]
        found: list[P] = known.get(str(key.name if isinstance(key, Part) else key), [])
        if isinstance(key, Part):
            found = [own for own in found if own is key]
            if not found:
                raise InputError(f"{shown(key)} is no {what} of this model")
        if not found:
            remedy = suggestion(key, known) if known else "add it first"
            raise InputError(f"there is no {what} {shown(key)}; {remedy}")
        if len(found) > 1:
            raise InputError(f"several stages have a {what} {shown(key)}; pass the machine itself")
        return found[0]

    def _place(self, key: Any) -> Stage | Machine:
        """A name that a stage and a machine share means the machine."""
        is_name = isinstance(key, str) and key not in self._parts[Machine]
        if isinstance(key, Stage) or (is_name and key in self._parts[Stage]):
            return self._find(Stage, key)
        return self._find(Machine, key)

    def _need_rows(self, needs: Needs) -> list[Fields]:
        listed: Any = [needs] if isinstance(needs, str | Part) else needs
        if not isinstance(listed, Iterable):
            raise InputError(f"needs is {shown(needs)}; give a list of resources")
        rows = []
        for key, amount in (
            listed.items() if isinstance(listed, Mapping) else ((r, 1) for r in listed)
        ):
            resource = self._find(Resource, key)
            amount = real_number(
                f"the amount of {shown(resource.name)}", amount, 0, resource.rules["count"]
            )
            rows.append({"resource": resource.name, "amount": amount})
        return rows

    def _by_job(self, stage: Stage, key: str, blank: Any) -> list[Any]:
        return [self._operations.get((job, stage), {}).get(key, blank) for job in self._all(Job)]

    def _times(self, stage: Stage, jobs: list[Job]) -> Floats:
        table = np.full((len(jobs), len(stage.machines)), np.inf)
        for row, times in zip(table, self._by_job(stage, "times", {})):
            for where in sorted(times, key=lambda own: own is not stage):
                row[slice(None) if where is stage else where.index] = times[where]
        return table

    def _tie_fields(self) -> Fields:
        groups: dict[int, list[list[int]]] = {}
        for machine in self._all(Machine):
            groups.setdefault(id(machine.rules), []).append([machine.stage.index, machine.index])
        fields: Fields = {
            "resources": {own.name: own.rules["count"] for own in self._all(Resource)},
            "needs": self._needs,
            "same_machine": [group for group in groups.values() if len(group) > 1],
            "after": [
                [first.index, then.index, lag]
                for first, followers in self._after.items()
                for then, lag in followers.items()
            ],
            "pinned": list(self._pins.values()),
        }
        return {key: value for key, value in fields.items() if value}

    def _family_fields(self, stages: list[Stage], jobs: list[Job]) -> Fields:
        """All stages number the families alike, as those that share a machine must."""
        is_own = any("family" in operation for operation in self._operations.values())
        if not (is_own or self._setups or any("family" in job.rules for job in jobs)):
            return {}
        usual = [job.rules.get("family", job.name) for job in jobs]
        families = [
            [own or name for own, name in zip(self._by_job(stage, "family", None), usual)]
            for stage in stages
        ]
        in_setups = (name for _, *pair in self._setups for name in pair if name is not None)
        names = list(dict.fromkeys([*(name for own in families for name in own), *in_setups]))
        numbers = {name: at for at, name in enumerate(names)}
        # [machine][from][to], where the last `from` stands for the machine's first job.
        tables: dict[Stage, Floats] = {}
        for key in sorted(self._setups, key=lambda key: isinstance(key[0], Machine)):
            (where, before, after), stage = key, _stage_of(key[0])
            if stage not in tables:
                check_size(len(jobs), [1], len(stage.machines) * len(names) ** 2)
                tables[stage] = np.zeros((len(stage.machines), len(names) + 1, len(names)))
            machines = slice(None) if where is stage else where.index
            row = -1 if before is None else numbers[before]
            tables[stage][machines, row, numbers[after]] = self._setups[key]
        fields: Fields = {"family": usual, "family_names": names}
        if is_own:
            fields = {"family": families, "family_names": [names] * len(stages)}
        for field_name, rows in (("setup", slice(-1)), ("initial_setup", -1)):
            if any(table[:, rows].any() for table in tables.values()):
                fields[field_name] = [tables[s][:, rows] if s in tables else None for s in stages]
        return fields


def _stage_of(where: Stage | Machine) -> Stage:
    return where if isinstance(where, Stage) else where.stage


def _require_time_to_transfer(rules: Fields) -> None:
    if rules.get("max_wait", math.inf) < rules.get("transfer", 0):
        raise InputError("max_wait is less than transfer, which it includes; give at least that")
