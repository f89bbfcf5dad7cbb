"""The parts of a model, and all that has been said about them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypeVar

from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.sizes import Fields


@dataclass(frozen=True, eq=False)
class Part:
    name: str


class Stage(Part):
    """What `Model.add_stage` returns."""

    __module__ = "flowspan"


@dataclass(frozen=True, eq=False)
class Machine(Part):
    """What `Model.add_machine` returns."""

    __module__ = "flowspan"
    stage: Stage


class Job(Part):
    """What `Model.add_job` returns."""

    __module__ = "flowspan"


class Resource(Part):
    """What `Model.add_resource` returns."""

    __module__ = "flowspan"


P = TypeVar("P", bound=Part)
Place = Stage | Machine


def stage_of(where: Place) -> Stage:
    return where if isinstance(where, Stage) else where.stage


@dataclass
class Outline:
    """A model's state. Its pickles have these keys."""

    clock: Fields
    named: dict[tuple[str, str], tuple[Any, ...]] = field(default_factory=dict)
    """By kind and name, in the order of adding. Only machines can share a name."""
    rules: dict[Any, Fields] = field(default_factory=dict)
    """By part, and by `(job, stage)` for an operation."""
    machines: dict[Stage, tuple[Machine, ...]] = field(default_factory=dict)
    originals: dict[Machine, Machine] = field(default_factory=dict)
    """For each machine, the first that was added of those that are the same one."""
    setups: dict[tuple[Place, str | None, str], float] = field(default_factory=dict)
    followers: dict[Job, dict[Job, float]] = field(default_factory=dict)
    followed: set[Job] = field(default_factory=set)
    """The jobs that wait for another."""
    pins: dict[tuple[Job, Stage], tuple[Machine, float | None]] = field(default_factory=dict)

    def all(self, kind: type[P]) -> list[P]:
        return [part for part in self.rules if type(part) is kind]

    def called(self, kind: type[P], name: Any) -> tuple[P, ...]:
        return self.named.get((kind.__name__, str(name)), ())

    def add(self, part: P, rules: Fields) -> P:
        self.named[type(part).__name__, part.name] = (*self.called(type(part), part.name), part)
        self.rules[part] = rules
        return part

    def find(self, kind: type[P], key: Any) -> P:
        what = kind.__name__.lower()
        if isinstance(key, Part):
            if not isinstance(key, kind) or key not in self.rules:
                raise InputError(f"{shown(key)} is no {what} of this model")
            return key
        if not (found := self.called(kind, key)):
            raise self._unknown(what, key, self.all(kind))
        if len(found) > 1:
            raise InputError(f"several stages have a {what} {shown(key)}; pass the machine itself")
        return found[0]

    def find_place(self, key: Any) -> Place:
        if isinstance(key, Part):
            return self.find(Stage, key) if isinstance(key, Stage) else self.find(Machine, key)
        stages, machines = self.called(Stage, key), self.called(Machine, key)
        if stages and machines and self.machines[stages[0]] != machines:
            raise InputError(
                f"{shown(key)} names both a stage and a machine; pass the one that you mean, as "
                "add_stage or add_machine returned it"
            )
        if not stages and not machines:
            raise self._unknown("machine or stage", key, [*self.all(Machine), *self.all(Stage)])
        return self.find(Machine, key) if machines else stages[0]

    @staticmethod
    def _unknown(what: str, key: Any, known: list[Any]) -> InputError:
        remedy = suggestion(key, (part.name for part in known)) if known else "add it first"
        return InputError(f"there is no {what} {shown(key)}; {remedy}")
