"""The calls that state a shop. Each checks all that it can before it changes anything."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from flowspan._model.arguments import flag, real_number, whole_number
from flowspan._model.builder.assembly import Assembly
from flowspan._model.builder.parts import (
    Job,
    Machine,
    Outline,
    P,
    Part,
    Place,
    Resource,
    Stage,
    stage_of,
)
from flowspan._model.errors import InputError, shown
from flowspan._model.frames import is_null
from flowspan._model.instance import Instance
from flowspan._model.names import name_list
from flowspan._model.sizes import Fields

Needs = Iterable[Resource | str] | Mapping[Any, float]
"""Resources, or the amount of each."""
Periods = Sequence[Sequence[float | None]]


class Model:
    """Builds an `Instance` by names. The stages are passed in the order in which they are added.

    The keywords are the keys of `Instance`, for one stage, machine or job.
    """

    __module__ = "flowspan"

    def __init__(
        self, *, plan_start: datetime | str | None = None, time_unit: str | None = None
    ) -> None:
        Instance([[[1]]], plan_start=plan_start, time_unit=time_unit)
        self._outline = Outline({"plan_start": plan_start, "time_unit": time_unit})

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
        stage = self._add(Stage, name, rules | {"needs": self._amounts(needs)})
        self._outline.machines[stage] = ()
        return stage

    def add_machine(
        self,
        name: str,
        stage: Stage | str,
        *,
        ready: float | None = None,
        capacity: float | None = None,
        breaks: Periods | None = None,
        shifts: Periods | None = None,
        needs: Needs = (),
        same_as: Machine | str | None = None,
    ) -> Machine:
        """`same_as` is this very machine in another stage, whose rules, needs and setups it has."""
        outline = self._outline
        original = machine = Machine(_name("machine", name), stage := outline.find(Stage, stage))
        rules = _machine_rules(
            machine, ready=ready, capacity=capacity, breaks=breaks, shifts=shifts
        )
        if any(own.stage is stage for own in outline.called(Machine, machine.name)):
            raise InputError(f"stage {shown(stage.name)} has a machine {shown(name)} already")
        amounts = self._amounts(needs)
        if same_as is not None:
            original = outline.originals[outline.find(Machine, same_as)]
            if rules or any(outline.originals[own] is original for own in outline.machines[stage]):
                raise InputError(
                    f"same_as: {shown(name)} takes its rules from {shown(original.name)}, and "
                    "stands once in each stage; give it no rules, and another stage"
                )
            restated = dict(amounts)
            amounts += tuple(
                own for own in outline.rules[original]["needs"] if own[0] not in restated
            )
        outline.machines[stage] += (machine,)
        outline.originals[machine] = original
        return outline.add(machine, rules | {"needs": amounts})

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
        times: Mapping[Any, float | None],
        *,
        needs: Needs = (),
        family: str | None = None,
        transfer: float | None = None,
        max_wait: float | None = None,
    ) -> None:
        """`times` has the time on each machine that can do it, or on a whole stage.

        A machine's time overrides its stage's, and `None` bars it.
        """
        outline = self._outline
        job = outline.find(Job, job)
        if not hasattr(times, "items"):
            raise InputError(f"times is {shown(times)}; give a dict of machine: time")
        found = {outline.find_place(k): _time(f"times[{shown(k)}]", t) for k, t in times.items()}
        if len(found) < len(times) or not found:
            raise InputError(f"times is {shown(dict(times))}; give one time for each machine")
        stage, *others = dict.fromkeys(map(stage_of, found))
        if others:
            raise InputError(
                f"times has machines of {shown(stage.name)} and of {shown(others[0].name)}; "
                "add an operation for each stage"
            )
        if not any(_can_do(found, own) for own in outline.machines[stage] or [stage]):
            raise InputError(f"times is {shown(dict(times))}; give a time on at least one machine")
        if (job, stage) in outline.rules:
            raise InputError(
                f"job {shown(job.name)} has an operation in stage {shown(stage.name)} already; "
                "for a second visit, add a stage whose machines are same_as these"
            )
        rules = _numbers(transfer=transfer, max_wait=max_wait)
        _require_time_to_transfer(outline.rules[stage] | rules)
        rules |= {} if family is None else {"family": _name("family", family)}
        outline.rules[job, stage] = rules | {"times": found, "needs": self._amounts(needs)}

    def add_setup(
        self,
        where: Stage | Machine | str,
        before: Job | str | None,
        after: Job | str,
        time: float | None,
    ) -> None:
        """A changeover between two families, or two jobs that have none.

        A `before` of `None` is a machine's first job, and a `time` of `None` forbids the pair. A
        machine's changeover overrides its stage's, and a pair that is not added takes no time.
        """
        first = None if before is None else self._family("before", before)
        key = self._outline.find_place(where), first, self._family("after", after)
        if key in self._outline.setups:
            raise InputError(f"the setup from {shown(first)} to {shown(key[2])} is there already")
        self._outline.setups[key] = _time("time", time)

    def add_precedence(self, first: Job | str, then: Job | str, lag: float = 0) -> None:
        """`then` starts no sooner than `lag` after `first` has ended."""
        outline = self._outline
        first, then = outline.find(Job, first), outline.find(Job, then)
        lag, reached, stack = real_number("lag", lag), {then}, [then]
        while stack and first in outline.followed:
            new = outline.followers.get(stack.pop(), {}).keys() - reached
            reached |= new
            stack += new
        if first in reached:
            raise InputError(f"{shown(then.name)} after {shown(first.name)} would close a circle")
        followers = outline.followers.setdefault(first, {})
        followers[then] = max(lag, followers.get(then, 0))
        outline.followed.add(then)

    def pin(self, job: Job | str, machine: Machine | str, start: float | None = None) -> None:
        """The job's operation runs on that machine, and at that time if one is given."""
        outline = self._outline
        job, machine = outline.find(Job, job), outline.find(Machine, machine)
        times = outline.rules.get((job, machine.stage), {}).get("times", {})
        if not _can_do(times, machine):
            raise InputError(
                f"job {shown(job.name)} has no time on {shown(machine.name)}; add that first"
            )
        if (job, machine.stage) in outline.pins:
            raise InputError(
                f"job {shown(job.name)} is pinned in {shown(machine.stage.name)} already"
            )
        outline.pins[job, machine.stage] = machine, _numbers(start=start).get("start")

    def instance(self) -> Instance:
        """The shop as it stands. The model can be added to, and asked again."""
        return Assembly(self._outline).instance()

    def __getstate__(self) -> Fields:
        """Copied, so that `copy.copy` gives a model of its own in which the parts still serve."""
        state = {key: copy.copy(value) for key, value in vars(self._outline).items()}
        return state | {"followers": {job: dict(own) for job, own in state["followers"].items()}}

    def __setstate__(self, state: Fields) -> None:
        self._outline = Outline(**state)

    def _add(self, kind: type[P], name: str, rules: Fields) -> P:
        what = kind.__name__.lower()
        if self._outline.called(kind, name := _name(what, name)):
            raise InputError(f"there is a {what} {shown(name)} already; give each its own name")
        return self._outline.add(kind(name), rules)

    def _family(self, place: str, key: Job | str) -> str:
        outline = self._outline
        name = outline.find(Job, key).name if isinstance(key, Part) else _name(place, key)
        for job in outline.called(Job, name):
            family = outline.rules[job].get("family", name)
            if family != name and (job is key or not self._is_family(name)):
                raise InputError(
                    f"{place}: job {shown(name)} is of the family {shown(family)}; name that"
                )
        return name

    def _is_family(self, name: str) -> bool:
        return any(rules.get("family") == name for rules in self._outline.rules.values())

    def _amounts(self, needs: Needs) -> tuple[tuple[Resource, float], ...]:
        listed: Any = [needs] if isinstance(needs, str | Part) else () if needs is None else needs
        if not isinstance(listed, Iterable):
            raise InputError(f"needs is {shown(needs)}; give a list of resources")
        pairs = listed.items() if hasattr(listed, "items") else ((key, 1) for key in listed)
        found = []
        for key, amount in pairs:
            resource = self._outline.find(Resource, key)
            place, most = (
                f"the amount of {shown(resource.name)}",
                self._outline.rules[resource]["count"],
            )
            found.append((resource, real_number(place, amount, 0, most)))
        return tuple(found)


def _numbers(**given: Any) -> Fields:
    return {key: real_number(key, value) for key, value in given.items() if not is_null(value)}


def _time(place: str, time: Any) -> float:
    return math.inf if is_null(time) else real_number(place, time)


def _can_do(times: Mapping[Place, float], where: Place) -> bool:
    return times.get(where, times.get(stage_of(where), math.inf)) < math.inf


def _name(what: str, name: Any) -> str:
    return name_list(what, [name], 1, what)[0]


def _machine_rules(machine: Machine, **given: Any) -> Fields:
    """As a shop with just this machine reads them."""
    alone: Fields = {key: [[own]] for key, own in given.items() if own is not None}
    try:
        shop = Instance([[[0]]], size=[0], **alone) if alone else None
    except InputError as error:
        cause = str(error).replace("[0][0]", "", 1)
        raise InputError(f"machine {shown(machine.name)}: {cause}") from None
    return {key: getattr(shop, key)[0][0] for key in alone}


def _require_time_to_transfer(rules: Fields) -> None:
    if rules.get("max_wait", math.inf) < rules.get("transfer", 0):
        raise InputError("max_wait is less than transfer, which it includes; give at least that")
