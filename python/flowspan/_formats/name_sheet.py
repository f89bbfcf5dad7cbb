"""What a workbook's other sheets cannot show: spaces around names, and the order of families."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from flowspan._formats.sheets.sheet import Rows, Sheet
from flowspan._formats.tables.headers import text_of
from flowspan._model.errors import InputError
from flowspan._model.instance import Instance
from flowspan._model.names import Directory
from flowspan._model.sizes import Fields

TITLE, HEADER = "Names", ["kind", "of stage", "exact name"]
Listed = dict[tuple[str, str], list[str]]
"""Names, by their kind and the number of their stage."""


def _lists(shop: Instance) -> Iterator[tuple[str, str, Sequence[str]]]:
    yield "job", "", shop.job_names
    yield "stage", "", shop.stage_names
    yield from (("machine", str(at), own) for at, own in enumerate(shop.machine_names, 1))


def _family_lists(shop: Instance) -> dict[str, tuple[Any, Sequence[str]]]:
    if not shop._is_by_stage:
        return {"": (shop.family, shop.family_names)} if "family" in shop._fields else {}
    pairs = enumerate(zip(shop.family, shop.family_names), 1)
    return {str(at): pair for at, pair in pairs if pair[0] is not None}


def name_rows(shop: Instance) -> Rows:
    """Empty if the other sheets say it all."""
    found = [(k, at, name) for k, at, own in _lists(shop) for name in own if name != text_of(name)]
    for at, (of_job, names) in _family_lists(shop).items():
        met = [text_of(names[family]) for family in dict.fromkeys(of_job.tolist())]
        has_tables = any(map(shop._has_tables, [int(at) - 1] if at else range(shop.stages)))
        if list(names) != (list(map(text_of, names)) if has_tables else met):
            found += [("family", at, name) for name in names]
    rows = [[kind, at or None, json.dumps(name, ensure_ascii=False)] for kind, at, name in found]
    return [HEADER, *rows] if rows else []


def is_name_sheet(sheet: Sheet) -> bool:
    return sheet.name == TITLE and [list(row[:3]) for row in sheet.rows[:1]] == [HEADER]


def with_exact_names(shop: Instance, sheet: Sheet) -> Instance:
    """Names that have since been edited away are passed over."""
    listed: Listed = {}
    for index, row in enumerate(sheet.rows[1:], 1):
        kind, at, quoted = map(text_of, [*row, None, None, None][:3])
        if kind:
            listed.setdefault((kind, at), []).append(_unquoted(sheet.place(index), quoted))
    jobs, stages, *machines = (_spelt(own, listed.get((k, at), [])) for k, at, own in _lists(shop))
    names = {"job_names": jobs, "stage_names": stages, "machine_names": machines}
    return shop.replace(**names, **_renumbered(shop, listed))


def _unquoted(place: str, quoted: str) -> str:
    try:
        if isinstance(name := json.loads(quoted), str):
            return name
    except (ValueError, RecursionError):
        pass
    raise InputError(f"{place} has no name in double quotes; mend the row, or delete it")


def _spelt(names: Sequence[str], exact: list[str]) -> list[str]:
    spellings = {text_of(name): name for name in exact}
    return [spellings.get(name, name) for name in names]


def _renumbered(shop: Instance, listed: Listed) -> Fields:
    families, names = {}, {}
    for at, (of_job, read) in _family_lists(shop).items():
        exact = listed.get(("family", at), [])
        own = _spelt(read, exact)
        if not any(map(shop._has_tables, [int(at) - 1] if at else range(shop.stages))):
            known = Directory("family", exact)
            order = Directory("family", [*exact, *(n for n in own if known.get(n) is None)])
            of_job, own = np.array([order.get(name) for name in own])[of_job], list(order.names)
        families[at], names[at] = of_job, own
    if not shop._is_by_stage:
        return {"family": families[""], "family_names": names[""]} if families else {}
    stages = [str(at) for at in range(1, shop.stages + 1)]
    return {"family": list(map(families.get, stages)), "family_names": list(map(names.get, stages))}
