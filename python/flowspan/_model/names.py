"""Finds jobs, stages and machines by name or by index."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import Any

from flowspan._model.arguments import whole_number
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.instance import Instance


def folded(name: str) -> str:
    """A name without its letter case, stray spaces and choice of Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Directory:
    """Exact spellings first, and then folded ones that point to one entry only."""

    def __init__(self, what: str, names: Sequence[str], where: str = "") -> None:
        self.what, self.names, self._where = what, names, where
        self._exact = {name: index for index, name in enumerate(names)}
        self._folded: dict[str, int | None] = {}
        for name, index in self._exact.items():
            self._folded[folded(name)] = None if folded(name) in self._folded else index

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


class Directories:
    """An instance's names."""

    def __init__(self, instance: Instance) -> None:
        self.jobs = Directory("job", instance.job_names)
        self.stages = Directory("stage", instance.stage_names)
        self.machines = [
            Directory("machine", names, f" in stage {shown(stage)}")
            for stage, names in zip(instance.stage_names, instance.machine_names)
        ]

    def machine(self, place: str, key: Any) -> tuple[int, int]:
        """The stage and machine for a name, "stage/name", or a pair of names or indices."""
        if isinstance(key, tuple | list) and len(key) == 2:
            stage = self.stages.find(place, key[0])
            return stage, self.machines[stage].find(place, key[1])
        if not isinstance(key, str):
            raise InputError(
                f"{place}: {shown(key)} is no machine; give a name or (stage, machine)"
            )
        found = [
            (s, k) for s, names in enumerate(self.machines) if (k := names.get(key)) is not None
        ]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"{place}: several stages have a machine {shown(key)}; name its stage")
        if "/" in key:
            return self.machine(place, key.split("/", 1))
        everything = [name for stage in self.machines for name in stage.names]
        raise InputError(
            f"{place}: there is no machine {shown(key)}; {suggestion(key, everything)}"
        )
