"""The table of stages, and the columns that a stage has beside the jobs."""

from __future__ import annotations

from typing import Any

from flowspan._formats.export.cells import number_cell
from flowspan._formats.sheets.sheet import Rows
from flowspan._formats.tables.headers import Vocabulary
from flowspan._model.arrays import is_nested
from flowspan._model.instance import Instance
from flowspan._model.names import folded

_STEPS = {"transfer": "transfer", "max_wait": "longest wait"}
_FLAGS = ("blocking", "unattended", "unbroken")


def _machine_words(shop: Instance) -> set[str]:
    """Headers that would be read as a column of times."""
    return {folded(name) for names in (shop.stage_names, *shop.machine_names) for name in names}


def _header(shop: Instance, stage: int, word: str) -> str:
    """For a stage called "Setup", "Setup family" would be read as the family in every stage."""
    usual = f"{shop.stage_names[stage]} {word}"
    is_taken = Vocabulary(None).meaning(usual) or folded(usual) in _machine_words(shop)
    return f"{word} at {shop.stage_names[stage]}" if is_taken else usual


def family_columns(shop: Instance) -> dict[str, list[Any]]:
    if not shop._is_by_stage:
        return {"family": [shop.family_names[family] for family in shop.family.tolist()]}
    return {
        _header(shop, stage, "family"): [own.names[family] for family in own.of_job.tolist()]
        for stage, own in enumerate(shop._families)
        if own.is_given
    }


def size_header(shop: Instance) -> str:
    return "job size" if "size" in _machine_words(shop) else "size"


def step_columns(shop: Instance) -> dict[str, list[Any]]:
    """The transfers and longest waits that are given by job."""
    columns = {}
    for key, word in _STEPS.items():
        for stage, entry in enumerate(getattr(shop, key)):
            if is_nested(entry):
                columns[_header(shop, stage, word)] = entry
    return {header: list(map(number_cell, column.tolist())) for header, column in columns.items()}


def stage_rows(shop: Instance) -> Rows:
    """Empty if no stage has a rule to state."""
    lengths = [
        [None if is_nested(entry) else number_cell(entry) for entry in getattr(shop, key)]
        for key in _STEPS
    ]
    flags = [getattr(shop, key) for key in _FLAGS]
    if not any(map(any, flags)) and all(cell is None for column in lengths for cell in column):
        return []
    answers = [["yes" if flag else "no" for flag in column] for column in flags]
    header = ["stage", *_STEPS.values(), *_FLAGS]
    return [header, *map(list, zip(shop.stage_names, *lengths, *answers))]
