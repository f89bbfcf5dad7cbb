"""Finds jobs, stages and machines by name or by index."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from flowspan._model.arguments import whole_number
from flowspan._model.arrays import entries
from flowspan._model.errors import InputError, shown, suggestion


def name_list(place: str, value: Any, count: int, what: str) -> tuple[str, ...]:
    if type(value) in (list, tuple) and len(value) == count and _are_plainly_good(value):
        return tuple(value)
    seen: dict[str, int] = {}
    for index, given in enumerate(entries(place, value, count, what)):
        is_name = isinstance(given, str | int | np.integer) and not isinstance(given, bool)
        name = str(given) if is_name and shown(given) != "a huge number" else ""
        if not name.strip() or (not name.isascii() and not _is_encodable(name)):
            raise InputError(f"{place}[{index}] is {shown(given)}; give the name as text")
        if seen.setdefault(name, index) != index:
            raise InputError(
                f"{place}[{index}] repeats {shown(name)}; give each {what} its own name"
            )
    return tuple(seen)


def _is_encodable(name: str) -> bool:
    return not any("\ud800" <= letter <= "\udfff" for letter in name)


def _are_plainly_good(names: Sequence[Any]) -> bool:
    is_text = set(map(type, names)) == {str}
    return (
        is_text
        and "".join(names).isascii()
        and all(map(str.strip, names))
        and len(set(names)) == len(names)
    )


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))


def folded(name: str) -> str:
    """A name without its letter case, stray spaces and choice of Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Directory:
    """Exact spellings first, and then folded ones that point to one entry only."""

    def __init__(self, what: str, names: Sequence[str], where: str = "") -> None:
        self.what, self.names, self._where = what, names, where
        self._exact = {name: index for index, name in enumerate(names)}

    @cached_property
    def _folded(self) -> dict[str, int | None]:
        found: dict[str, int | None] = {}
        for name, index in self._exact.items():
            found[folded(name)] = None if folded(name) in found else index
        return found

    def get(self, name: str) -> int | None:
        return self._exact[name] if name in self._exact else self._folded.get(folded(name))

    def find(self, place: str, key: Any) -> int:
        """Text is a name, and a whole number an index."""
        if not isinstance(key, str):
            return whole_number(f"{place}: the {self.what}", key, 0, len(self.names) - 1)
        index = self.get(key)
        if index is None:
            remedy = suggestion(key, self.names)
            raise InputError(
                f"{place}: there is no {self.what} {shown(key)}{self._where}; {remedy}"
            )
        return index


class Named(Protocol):
    @property
    def job_names(self) -> tuple[str, ...]: ...
    @property
    def stage_names(self) -> tuple[str, ...]: ...
    @property
    def machine_names(self) -> tuple[tuple[str, ...], ...]: ...


class Directories:
    """An instance's names."""

    def __init__(self, instance: Named) -> None:
        self._groups = getattr(instance, "same_machine", ())
        self.jobs = Directory("job", instance.job_names)
        self.stages = Directory("stage", instance.stage_names)
        self.machines = [
            Directory("machine", names, f" in stage {shown(stage)}")
            for stage, names in zip(instance.stage_names, instance.machine_names)
        ]

    def machines_named(self, name: str) -> list[tuple[int, int]]:
        stages = enumerate(self.machines)
        return [(stage, at) for stage, names in stages if (at := names.get(name)) is not None]

    def machine(self, place: str, key: Any) -> tuple[int, int]:
        """The stage and machine for a name, "stage/name", or a pair of names or indices."""
        if isinstance(key, tuple | list) and len(key) == 2:
            stage = self.stages.find(place, key[0])
            return stage, self.machines[stage].find(place, key[1])
        if not isinstance(key, str):
            raise InputError(
                f"{place}: {shown(key)} is no machine; give a name or (stage, machine)"
            )
        found = self.machines_named(key)
        if len(found) == 1 or any(set(found) <= set(group) for group in self._groups if found):
            return found[0]
        if found:
            raise InputError(f"{place}: several stages have a machine {shown(key)}; name its stage")
        if "/" in key:
            return self.machine(place, key.split("/", 1))
        everything = [name for stage in self.machines for name in stage.names]
        raise InputError(
            f"{place}: there is no machine {shown(key)}; {suggestion(key, everything)}"
        )
