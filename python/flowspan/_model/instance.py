"""The scheduling problem."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np

from flowspan._model.arrays import Floats, Ints, frozen
from flowspan._model.engine import core
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.sizes import Fields, Normaliser

KEYS = (
    "times",
    "release",
    "ready",
    "due",
    "weight",
    "family",
    "setup",
    "initial_setup",
    "crews",
    "breaks",
    "job_names",
    "stage_names",
    "machine_names",
    "family_names",
    "plan_start",
    "time_unit",
)
_NO_BREAKS = frozen(np.empty((0, 2)))


class Underway(NamedTuple):
    """Setups that one stage began before the schedule starts."""

    busy_crews: Floats | None = None
    reserved: Sequence[tuple[int, int]] = ()


class Instance:
    """A flow line and its jobs. Immutable, and safe to share between threads.

    `times[stage][job][machine]` is all that is needed; `None`, infinity or a masked entry bars
    the machine. docs/python.md describes every field. Each can be read back as an attribute:
    numbers as read-only float arrays in the user's unit, with infinity for `None`.
    """

    __module__ = "flowspan"
    _fields: Fields
    _engine: core.Shop
    _goals: dict[str, Any]
    _families: int
    jobs: int
    """The number of jobs."""
    stages: int
    """The number of stages."""
    machines: tuple[int, ...]
    """The number of machines in each stage."""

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
        job_names: Any = None,
        stage_names: Any = None,
        machine_names: Any = None,
        family_names: Any = None,
        plan_start: datetime | str | None = None,
        time_unit: str | None = None,
        **unknown: NoReturn,
    ) -> None:
        arguments = locals()
        for key in unknown:
            raise InputError(f"{shown(key)} is not a key of an instance; {suggestion(key, KEYS)}")
        if times is None:
            raise InputError("times is missing; give times[stage][job][machine]")
        sizes = Normaliser({key: value for key in KEYS if (value := arguments[key]) is not None})
        self.__dict__.update(
            _fields=sizes.fields(),
            _goals={},
            _families=sizes.families,
            jobs=sizes.jobs,
            stages=len(sizes.machines),
            machines=tuple(sizes.machines),
        )
        self._build_engine([_NOTHING_UNDERWAY] * self.stages)
        if self._engine.rounded:
            message = "some numbers have more than six decimal places, and were rounded to six"
            warnings.warn(message, stacklevel=2)
            for key in self._fields.keys() - {"family"}:
                self._fields[key] = map_arrays(self._fields[key], _to_six_places)

    def _build_engine(self, underway: Sequence[Underway]) -> None:
        field, nothing = self._fields.get, (None,) * self.stages
        stages = zip(
            self.machines,
            self._fields["times"],
            field("ready", nothing),
            field("setup", nothing),
            field("initial_setup", nothing),
            field("crews", nothing),
            field("breaks", ((),) * self.stages),
        )
        self.__dict__["_engine"] = core.Shop(
            self.jobs,
            [stage + begun for stage, begun in zip(stages, underway)],
            (field("release"), field("due"), field("weight")),
            self._fields["family"].tolist() if "family" in self._fields else (),
            self._families,
        )

    def replace(self, **changes: Any) -> Instance:
        """A copy with some fields changed. `None` returns a field to its default."""
        return Instance(**{**self._fields, **changes})

    @property
    def times(self) -> tuple[Floats, ...]:
        return tuple(self._fields["times"])

    @cached_property
    def release(self) -> Floats:
        return frozen(self._fields.get("release", np.zeros(self.jobs)))

    @cached_property
    def ready(self) -> tuple[Floats, ...]:
        zeros = tuple(frozen(np.zeros(count)) for count in self.machines)
        return tuple(self._fields.get("ready", zeros))

    @property
    def due(self) -> Floats | None:
        return self._fields.get("due")

    @cached_property
    def weight(self) -> Floats:
        return frozen(self._fields.get("weight", np.ones(self.jobs)))

    @cached_property
    def family(self) -> Ints:
        return frozen(self._fields.get("family", np.arange(self.jobs)))

    @property
    def setup(self) -> tuple[Floats | None, ...]:
        return tuple(self._fields.get("setup", [None] * self.stages))

    @property
    def initial_setup(self) -> tuple[Floats | None, ...]:
        return tuple(self._fields.get("initial_setup", [None] * self.stages))

    @property
    def crews(self) -> tuple[int | None, ...]:
        return tuple(self._fields.get("crews", [None] * self.stages))

    @cached_property
    def breaks(self) -> tuple[tuple[Floats, ...], ...]:
        return tuple(self._fields.get("breaks", [(_NO_BREAKS,) * n for n in self.machines]))

    @cached_property
    def job_names(self) -> tuple[str, ...]:
        return tuple(self._fields.get("job_names") or _numbered("J", self.jobs))

    @cached_property
    def stage_names(self) -> tuple[str, ...]:
        return tuple(self._fields.get("stage_names") or _numbered("S", self.stages))

    @cached_property
    def machine_names(self) -> tuple[tuple[str, ...], ...]:
        stages = zip(self.stage_names, self.machines)
        numbered = [_numbered(f"{stage}-M", count) for stage, count in stages]
        return tuple(self._fields.get("machine_names", numbered))

    @cached_property
    def family_names(self) -> tuple[str, ...]:
        if self._fields.keys() & {"family", "family_names"}:
            return tuple(self._fields.get("family_names") or _numbered("F", self._families))
        return self.job_names

    @property
    def plan_start(self) -> datetime | None:
        return self._fields.get("plan_start")

    @property
    def time_unit(self) -> str | None:
        return self._fields.get("time_unit")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"an Instance cannot be changed; use replace({name}=...)")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"an Instance cannot be changed; use replace({name}=None)")

    def __getstate__(self) -> Fields:
        return self._fields

    def __setstate__(self, fields: Fields) -> None:
        Instance.__init__(self, **fields)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or all(are_equal(getattr(self, k), getattr(other, k)) for k in KEYS)

    def __hash__(self) -> int:
        return hash((self.jobs, self.machines, float(self.release.sum())))

    def __repr__(self) -> str:
        return f"Instance(jobs={self.jobs}, machines={self.machines})"


_NOTHING_UNDERWAY = Underway()


def _restore(fields: Mapping[str, Any]) -> Instance:
    """Named by old pickles."""
    return Instance(**fields)


def _numbered(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))


def map_arrays(value: Any, change: Callable[[Any], Any]) -> Any:
    """A field with `change` applied to each array in it."""
    if isinstance(value, tuple):
        return tuple(map_arrays(part, change) for part in value)
    return change(value) if isinstance(value, np.ndarray) else value


def _to_six_places(table: Floats) -> Floats:
    return frozen(np.where(table < 1e9, np.rint(table * 1e6) / 1e6, table))


def are_equal(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return bool(np.array_equal(one, other))
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(are_equal, one, other))
    return bool(one == other)
