"""The private paths that pickles of version 0.1.0 name, and where they lead."""

from __future__ import annotations

import importlib
import sys
from types import ModuleType
from typing import Any

_HOMES = {
    "_instance": "_model.instance",
    "_measures": "_model.measures",
    "_replan": "_replanning",
    "_replan.report": "_replanning.report",
    "_result": "_model.result",
    "_schedule": "_model.schedule",
}
_NAMES = ("_restore", "assemble", "Improvement", "Instruction", "MachineUse", "Move")


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name not in _NAMES:
            raise AttributeError(name)
        home = _HOMES[self.__name__.removeprefix("flowspan.")]
        return getattr(importlib.import_module(f"flowspan.{home}"), name)


def open_old_paths() -> None:
    for path in _HOMES:
        sys.modules.setdefault(f"flowspan.{path}", _OldModule(f"flowspan.{path}"))
