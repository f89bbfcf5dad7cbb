"""The scheduling problem."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from flowspan._model.arrays import Floats, Ints, frozen
from flowspan._model.by_name import Earlier, Learnt, by_name, names_families
from flowspan._model.clock import moment_text
from flowspan._model.engine import core
from flowspan._model.errors import (
    InputError,
    NoScheduleError,
    shown,
    suggestion,
    verdict_on_schedule,
)
from flowspan._model.exact import plain
from flowspan._model.leniency import is_lenient, lenient
from flowspan._model.rules import (
    calendars,
    crews,
    labels,
    lots,
    ovens,
    pins,
    precedence,
    products,
    resources,
    same_machine,
    setups,
    steps,
    work,
)
from flowspan._model.rules.rule import Rule
from flowspan._model.sizes import Fields, count_machines

_TIES = (resources, same_machine, precedence, lots, pins)
RULES = [
    module.RULE
    for module in (work, setups, crews, calendars, steps, ovens, labels, products, *_TIES)
]
"""Each may rely on those before it."""
_RULE_NUMBERS = {key: at for at, rule in enumerate(RULES) for key in rule.keys}
KEYS = tuple(_RULE_NUMBERS)


class Instance(
    same_machine.HasSameMachines,
    lots.HasLots,
    resources.HasResources,
    precedence.HasPrecedence,
    pins.HasPins,
    crews.HasCrews,
    steps.HasSteps,
    products.HasProducts,
):
    """A flow line and its jobs. Immutable, and safe to share between threads.

    `times[stage][job][machine]` is all that is needed; `None`, infinity or a masked entry bars
    the machine. docs/rules.md describes every field. Each can be read back as an attribute:
    numbers as read-only float arrays in the user's unit, with infinity for `None`.
    """

    __module__ = "flowspan"
    _engine: core.Shop
    _goals: dict[str, Any]
    _labels: Learnt
    _has_conflict = False

    def __init__(
        self,
        times: Any = None,
        *,
        release: Any = None,
        ready: Any = None,
        due: Any = None,
        weight: Any = None,
        family: Any = None,
        setup: Any = None,
        initial_setup: Any = None,
        crews: Any = None,
        breaks: Any = None,
        shifts: Any = None,
        unattended: Any = None,
        unbroken: Any = None,
        transfer: Any = None,
        max_wait: Any = None,
        blocking: Any = None,
        capacity: Any = None,
        size: Any = None,
        job_names: Any = None,
        stage_names: Any = None,
        machine_names: Any = None,
        family_names: Any = None,
        plan_start: datetime | str | None = None,
        time_unit: str | None = None,
        product: Any = None,
        quantity: Any = None,
        routings: Any = None,
        resources: Any = None,
        needs: Any = None,
        same_machine: Any = None,
        after: Any = None,
        lot_of: Any = None,
        deadline: Any = None,
        pinned: Any = None,
        **unknown: NoReturn,
    ) -> None:
        arguments = locals()
        _require_known(unknown)
        self._read({key: value for key in KEYS if (value := arguments[key]) is not None})

    def _read(self, given: Fields, earlier: Earlier | None = None) -> None:
        if "times" not in given:
            remedy = ", or let fs.read(orders, routings=...) work them out" * ("routings" in given)
            raise InputError(f"times is missing; give times[stage][job][machine]{remedy}")
        jobs, machines = count_machines(times := given["times"])
        given, labels = by_name(given, len(machines), earlier)
        if given["times"] is not times:
            jobs, machines = count_machines(given["times"])
        fields: Fields = {}
        self.__dict__.update(
            jobs=jobs,
            stages=len(machines),
            machines=machines,
            _fields=fields,
            _goals={},
            _labels=labels,
        )
        for rule in self._rules_among(given):
            fields.update(rule.read(self, given))
        self._build_engine(None)
        if self._can_miss:
            self._require_no_conflict()
        if self._engine.rounded:
            message = "some numbers have more than six decimal places, and were rounded to six"
            warnings.warn(message, stacklevel=3)
            for key in fields.keys() - {"family", "quantity", "routings"}:
                fields[key] = _to_six_places(fields[key])

    @staticmethod
    def _rules_among(fields: Fields) -> list[Rule]:
        return [RULES[at] for at in sorted({_RULE_NUMBERS[key] for key in fields})]

    def _build_engine(self, moments: Floats | None) -> None:
        fields = {**self._fields, "machines": self.machines}
        for rule in self._rules_among(self._fields):
            fields.update(rule.for_engine(self))
        try:
            engine = core.Shop(self.jobs, self.stages, fields, moments, self._has_conflict)
            self.__dict__["_engine"] = engine
        except core.OperationError as error:
            if self._has_conflict or not is_lenient.get():
                raise self._refusal(error) from None
            self.__dict__["_has_conflict"] = True
            self._build_engine(moments)
        except InputError as error:
            raise InputError(self._in_own_words(str(error))) from None

    def _require_no_conflict(self) -> None:
        try:
            self._engine.require_no_conflict()
        except core.OperationError as error:
            if not is_lenient.get():
                raise self._refusal(error) from None
            self.__dict__["_has_conflict"] = True

    @property
    def _can_miss(self) -> bool:
        """Whether a plan can run, and yet break a rule."""
        keys = self._fields.keys()
        has_setups = not keys.isdisjoint(setups.DEPTHS)
        return "deadline" in keys or "pinned" in keys or (has_setups and self._forbids_changeovers)

    @cached_property
    def _ties(self) -> list[str]:
        """The names of its ties that only the search can keep."""
        keys = [
            key for key in ("needs", "same_machine", "after", "deadline") if key in self._fields
        ]
        return [
            *("resources and needs" if key == "needs" else key for key in keys),
            *["pinned starts"] * any("start" in pin for pin in self._pins.values()),
            *["forbidden changeovers in setup"] * self._forbids_changeovers,
        ]

    def _refuse_ties(self, who: str) -> None:
        if self._ties:
            raise InputError(f"{who} cannot state {', '.join(self._ties)}; use fs.Search()")

    def _in_own_words(self, message: str) -> str:
        """Fills in the engine's `{job 3}`, `{resource 0}` and `{time 7.5}`."""

        def word(found: re.Match[str]) -> str:
            if found[1] == "time":
                return moment_text(self, plain(float(found[2])))
            names = self.job_names if found[1] == "job" else list(self.resources)
            return f"{found[1]} {shown(names[int(found[2])])}"

        return re.sub(r"\{(job|resource|time) ([\d.]+)\}", word, message)

    def _counting(self, moments: Floats) -> Instance:
        """The same instance, with ticks fine enough to count these moments too."""
        twin = Instance.__new__(Instance)
        twin.__dict__.update(self.__dict__, _goals={})
        twin._build_engine(moments)
        return twin

    def _refusal(self, error: Exception, prefix: str = "") -> InputError:
        """The engine's fault with one operation, in the user's names."""
        cause, job, stage = self._in_own_words(error.args[0]), *error.args[1:3]
        job_name, stage_name = shown(self.job_names[job]), shown(self.stage_names[stage])
        refusal = InputError(f"{prefix}job {job_name} (index {job}) in stage {stage_name}: {cause}")
        vars(refusal)["operation"] = (job, stage)
        return refusal

    def _no_schedule(self, error: Exception) -> NoScheduleError:
        refusal = self._refusal(error, "no schedule: ")
        job, stage, is_proved = (*error.args[1:], False)[:3]
        verdict = verdict_on_schedule(is_proved)
        failure = NoScheduleError(f"{refusal}; loosen one of them. {verdict}")
        is_lost = np.isfinite(self._gone_from(stage)) & np.isfinite(self.times[stage][job])
        if is_lost.any():
            name = self.machine_names[stage][is_lost.argmax()]
            cause = f"no place was found for it before machine {name!r} is gone for good"
            refusal = self._refusal(Exception(cause, job, stage), "no schedule: ")
            failure = NoScheduleError(
                f"{refusal}; give it another machine, or more time. {verdict}"
            )
        vars(failure).update(vars(refusal), is_proved=is_proved)
        return failure

    def replace(self, **changes: Any) -> Instance:
        """A copy with some fields changed. `None` returns a field to its default."""
        for key in products.RULE.keys if self._routings and "times" not in changes else ():
            if changes.get(key) is not None:
                raise InputError(
                    f"{key} only records where the times came from, and would not change them; "
                    "read the changed orders again, or replace times too"
                )
        if changes.get("routings", ()) is None:
            changes = {"product": None, "quantity": None, **changes}
        _require_known(changes)
        given = {key: own for key, own in (self._fields | changes).items() if own is not None}
        keeps_names = "family_names" in changes or not given.keys().isdisjoint(setups.DEPTHS)
        if not keeps_names and names_families(changes.get("family")):
            given.pop("family_names", None)
        copy = Instance.__new__(Instance)
        with lenient(self._has_conflict):
            copy._read(given, Earlier(self, self._labels, "times" not in changes))
        return copy

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"an Instance cannot be changed; use replace({name}=...)")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"an Instance cannot be changed; use replace({name}=None)")

    def __getstate__(self) -> Fields:
        return self._fields | {"labels": self._labels} if self._labels else self._fields

    def __setstate__(self, state: Fields) -> None:
        with lenient():
            Instance.__init__(self, **{key: state[key] for key in state if key != "labels"})
        self.__dict__["_labels"] = state.get("labels", {})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or all(are_equal(getattr(self, k), getattr(other, k)) for k in KEYS)

    def __hash__(self) -> int:
        return hash((self.jobs, self.machines, float(self.release.sum())))

    def __repr__(self) -> str:
        return f"Instance(jobs={self.jobs}, machines={self.machines})"


def _require_known(keys: Iterable[str]) -> None:
    for key in keys:
        if key not in _RULE_NUMBERS:
            raise InputError(f"{shown(key)} is not a key of an instance; {suggestion(key, KEYS)}")


def fields_of_jobs(shop: Instance, jobs: Ints) -> Fields:
    """The fields of an instance with just these jobs, under their old names and families."""
    fields = dict(shop._fields)
    for rule in RULES:
        fields.update(rule.of_jobs(shop, jobs))
    return fields


def _restore(fields: Mapping[str, Any]) -> Instance:
    """Named by old pickles."""
    return Instance(**fields)


def _to_six_places(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_to_six_places, value))
    if isinstance(value, dict):
        return {key: _to_six_places(entry) for key, entry in value.items()}
    if isinstance(value, float):
        return _to_six_places(np.array(value)).item()
    if isinstance(value, np.ndarray):
        return frozen(np.where(value < 1e9, np.rint(value * 1e6) / 1e6, value))
    return value


def are_equal(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return bool(np.array_equal(one, other))
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(are_equal, one, other))
    return bool(one == other)
