"""The project's own format, which holds everything."""

from __future__ import annotations

import json
from datetime import datetime
from typing import Any

import numpy as np

from flowspan._formats.placements import Placement, schedule_from
from flowspan._model.arguments import real_number
from flowspan._model.arrays import entries
from flowspan._model.errors import InputError, shown, suggestion
from flowspan._model.exact import plain
from flowspan._model.fact_rows import KEYS as FACT_KEYS
from flowspan._model.fact_rows import fact_rows, facts_from
from flowspan._model.instance import KEYS, RULES, Instance
from flowspan._model.leniency import lenient
from flowspan._model.objective import weights_of
from flowspan._model.rows import operation_records
from flowspan._model.schedule import Schedule
from flowspan._model.sizes import MAX_ENTRIES

VERSION = 1
MAX_LISTS = 12_000_000
_SCHEDULE_KEYS = ("version", "objective", "measures", "operations", "facts", "instance")
_OPERATION_KEYS = ("job", "stage", "machine", "setup_start", "start", "end")


def check_entries(text: str) -> None:
    """Counted before parsing, since parsed numbers take ten times the room of the text."""
    if text.count(",") > MAX_ENTRIES + 2_000_000 or text.count("[") + text.count("{") > MAX_LISTS:
        raise InputError(f"the file holds too many entries; the limit is {MAX_ENTRIES:,}")


def load(text: str) -> Any:
    check_entries(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=_finite)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place} is not valid JSON: {error.msg.lower()}") from None
    except RecursionError:
        raise InputError(
            "the JSON is nested too deeply; no table has more than four levels"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits; shorten it") from None


def _finite(text: str) -> float:
    """A number that overflows must not pass for infinity, which bars a machine."""
    value = float(text)
    if value - value != 0:
        raise InputError(f"the number {shown(text)} is too large; use a coarser unit")
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {shown(key)} appears twice; keep one")
        found[key] = value
    return found


def _fields(place: str, value: Any, known: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(
            f"{place} is {shown(value)}; give an object with keys such as {known[1]!r}"
        )
    version = value.get("version", VERSION)
    if version != VERSION or isinstance(version, bool):
        remedy = "upgrade flowspan" if type(version) is int else "give it as a plain number"
        raise InputError(
            f"version is {shown(version)}, and this flowspan reads {VERSION}; {remedy}"
        )
    for key in value.keys() - known:
        raise InputError(f"{shown(key)} is not a key of {place}; {suggestion(key, known)}")
    return {key: entry for key, entry in value.items() if key != "version"}


def parse(text: str, instance: Instance | None) -> Instance | Schedule:
    document = load(text)
    if not (isinstance(document, dict) and "operations" in document):
        return Instance(**_fields("an instance", document, ("version", *KEYS)))
    saved = _fields("a schedule", document, _SCHEDULE_KEYS)
    if instance is None:
        with lenient():
            instance = Instance(**_fields("instance", saved.get("instance"), ("version", *KEYS)))
    objective = saved.get("objective", "makespan")
    weights_of(objective)
    placements = []
    for index, entry in enumerate(entries("operations", saved["operations"], None, "operation")):
        place = f"operations[{index}]"
        row = _fields(place, entry, _OPERATION_KEYS)
        start, end = (
            real_number(f"{place}.{key}", row.get(key), -(2**53), 2**53) for key in ("start", "end")
        )
        begun = row.get("setup_start")
        begun = (
            None if begun is None else real_number(f"{place}.setup_start", begun, -(2**53), 2**53)
        )
        placements.append(
            Placement(
                place, row.get("job"), row.get("stage"), row.get("machine"), begun, start, end
            )
        )
    facts = None
    if "facts" in saved:
        rows = enumerate(entries("facts", saved["facts"], None, "fact"))
        placed = ((f"facts[{index}]", entry) for index, entry in rows)
        facts = facts_from(instance, ((at, _fields(at, entry, FACT_KEYS)) for at, entry in placed))
    return schedule_from(instance, placements, objective, facts)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if (value % 1 == 0).all() if np.isfinite(value).all() else False:
            return value.astype(np.int64).tolist()
        return _plain(value.tolist())
    if isinstance(value, tuple | list):
        return [_plain(part) for part in value]
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, float):
        return None if value == np.inf else plain(value)
    return value.isoformat() if isinstance(value, datetime) else value


def _dump(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _block(brackets: str, lines: list[str], indent: str) -> str:
    body = ",\n".join(f"{indent}  {line}" for line in lines)
    return f"{brackets[0]}\n{body}\n{indent}{brackets[1]}"


def _instance_text(instance: Instance, indent: str) -> str:
    lines = [f'"version": {VERSION}']
    for rule in RULES:
        fields = instance._fields | rule.for_json(instance)
        for key in filter(fields.__contains__, rule.keys):
            value = _plain(fields[key])
            is_long = key in rule.long
            text = _block("[]", list(map(_dump, value)), indent + "  ") if is_long else _dump(value)
            lines.append(f'"{key}": {text}')
    return _block("{}", lines, indent)


def render(item: Instance | Schedule) -> str:
    if isinstance(item, Instance):
        return _instance_text(item, "") + "\n"
    lines = [
        f'"version": {VERSION}',
        f'"objective": {_dump(item.made_for)}',
        f'"measures": {_dump(item.measures)}',
        f'"operations": {_block("[]", list(map(_dump, operation_records(item))), "  ")}',
    ]
    if item._facts is not None:
        rows = list(map(_dump, fact_rows(item.instance, item._facts)))
        lines.append(f'"facts": {_block("[]", rows, "  ")}')
    lines.append(f'"instance": {_instance_text(item.instance, "  ")}')
    return _block("{}", lines, "") + "\n"
