"""Tells a source's tables apart, and reads an instance or a schedule from them."""

from __future__ import annotations

import dataclasses
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flowspan._errors import InputError, shown, suggestion
from flowspan._files import json_format, side_tables
from flowspan._files.cells import Cells
from flowspan._files.disk import WORKBOOK_MARKS, naming, read_bytes
from flowspan._files.draft import Draft
from flowspan._files.frames import frame_sheet
from flowspan._files.headers import Table, Vocabulary, find_table, key_of, text_of
from flowspan._files.job_tables import is_long, read_long, read_wide
from flowspan._files.machine_columns import may_be_machines
from flowspan._files.options import SIDE_TABLES, Options
from flowspan._files.schedule_tables import is_schedule, read_operations
from flowspan._files.sheets import Sheet, parse_delimited
from flowspan._files.text import decode_text
from flowspan._instance import Instance
from flowspan._objective import weights_of
from flowspan._schedule import Schedule

_SHEET_NAMES = {
    "machines": "machines machine resources equipment 설비 기계",
    "setups": "setups setup setuptimes changeovers changeover 준비시간 교체시간",
    "crews": "crews crew setupcrews 작업조",
    "breaks": "breaks break downtime maintenance shutdowns holidays 휴식 비가동",
    "settings": "settings 설정",
    "schedule": "worklists schedule",
    "report": "summary byjob readme notes help",
}
_KIND_OF_SHEET = {name: kind for kind, names in _SHEET_NAMES.items() for name in names.split()}


def _sheets(source: Any, options: Options, vocabulary: Vocabulary) -> list[Sheet]:
    if not isinstance(source, bytes):
        return [frame_sheet(source)]
    if source.startswith(WORKBOOK_MARKS):
        from flowspan._files.workbook_reader import read_workbook

        return read_workbook(source)
    return [parse_delimited(decode_text(source, options.encoding), vocabulary.score)]


def _listing(stages: Any, options: Options) -> Sheet:
    """A table from `{stage: [machine, ...]}`. A list of the other keys states their order."""
    if not isinstance(stages, Mapping) or not all(
        isinstance(v, list | tuple) for v in stages.values()
    ):
        raise InputError("machines: give a table, or a list of machine names for each stage")
    stages = {text_of(stage): list(map(text_of, names)) for stage, names in stages.items()}
    for key, names in stages.items():
        if len(names) > 1 and sorted(names) == sorted(stages.keys() - {key}):
            options.stages = options.stages or stages.pop(key)
            stages.pop(key, None)
            break
    rows = [[stage, name] for stage, names in stages.items() for name in names]
    return Sheet("", [["stage", "machine"], *rows], file="machines")


def _side_sheet(kind: str, source: Any, options: Options, vocabulary: Vocabulary) -> Sheet:
    if kind == "machines" and isinstance(source, Mapping):
        return _listing(source, options)
    if not isinstance(source, str | os.PathLike):
        return dataclasses.replace(frame_sheet(source), file=kind)
    with naming(source):
        data = read_bytes(Path(source))
        if Path(source).suffix.lower() == ".json":
            if kind != "machines":
                raise InputError(f"a table of {kind} cannot be JSON; give a CSV or a workbook")
            return _listing(json_format.load(decode_text(data, options.encoding)), options)
        sheets = _sheets(data, options, vocabulary)
        named = [
            sheet
            for sheet in sheets
            if _KIND_OF_SHEET.get(key_of(sheet.name), key_of(sheet.name)) == kind
        ]
        if not sheets:
            raise InputError("the workbook has no sheets")
        return dataclasses.replace((named or sheets)[0], file=str(source))


def _kind_by_columns(table: Table) -> str:
    roles = table.roles.keys()
    if is_schedule(table):
        return "schedule"
    if "job" in roles:
        has_times = is_long(table) or any(map(table.holds_numbers, may_be_machines(table)))
        return "times" if has_times else "jobs"
    if roles >= {"start", "end"} or (roles >= {"from", "to"} and not roles & {"time", "setup"}):
        return "unknown"  # Periods could be shifts as well as breaks, so only a name can tell.
    if "from" in roles:
        return "setups"
    if "time" not in roles and roles & {"machine", "crews"}:
        return "machines" if "machine" in roles else "crews"
    return "unknown"


def _sorted_tables(
    sheets: list[Sheet], options: Options, vocabulary: Vocabulary
) -> dict[str, Table]:
    """A sheet's name tells what it is, or else its columns do."""
    found: dict[str, list[Table]] = {}
    for sheet in sheets:
        if sheet.is_hidden and key_of(sheet.name) not in (*_KIND_OF_SHEET, key_of(options.sheet)):
            warnings.warn(f"{sheet.place()}: ignored, since it is hidden", stacklevel=2)
            continue
        is_chosen = options.sheet is not None and key_of(options.sheet) == key_of(sheet.name)
        kind = _KIND_OF_SHEET.get(key_of(sheet.name)) if len(sheets) > 1 and not is_chosen else None
        if kind == "settings":
            found[kind] = [Table(sheet, -1, [], {}, [])]
        elif kind != "report" and (
            table := find_table(sheet, vocabulary, is_matrix=kind == "setups")
        ):
            if kind is None or (kind == "schedule" and not is_schedule(table)):
                kind = "chosen" if is_chosen else _kind_by_columns(table)
            found.setdefault(kind, []).append(table)
    if options.sheet is not None:
        if "chosen" not in found:
            remedy = suggestion(options.sheet, [sheet.name for sheet in sheets])
            raise InputError(f"there is no sheet {shown(options.sheet)} with a table; {remedy}")
        found["times"] = found.pop("chosen")
    if len(found.get("times", [])) > 1 and sum(map(is_long, found["times"])) == 1:
        found["times"].sort(key=lambda table: not is_long(table))
        if all(key_of(table.sheet.name) == "jobs" for table in found["times"][1:]):
            found.setdefault("jobs", []).append(found["times"].pop())
    if not found.keys() & {"times", "schedule"}:
        # The likeliest table stands in, so that the error can name the column that it lacks.
        kind = next(
            (
                kind
                for kind in ("jobs", "unknown", "machines", *found)
                if kind in found and kind != "settings"
            ),
            "",
        )
        if not kind:
            raise InputError("there is no table here; `flowspan template` writes one to start from")
        found["times"] = found.pop(kind)[:1]
    for table in found.pop("unknown", []):
        warnings.warn(
            f"{table.sheet.place()}: ignored; to be read, it needs a name such as Breaks",
            stacklevel=2,
        )
    for kind, tables in found.items():
        if len(tables) > 1:
            one, other = (shown(table.sheet.name) for table in tables[:2])
            remedy = "name the one to read (--sheet)" if kind == "times" else "merge them"
            raise InputError(f"sheets {one} and {other} both hold {kind}; {remedy}")
    return {kind: tables[0] for kind, tables in found.items()}


def _settings(table: Table | None) -> dict[str, Any]:
    """The plan's start, unit and objective, each beside its label."""
    labels = {
        "planstart": "plan_start",
        "start": "plan_start",
        "units": "time_unit",
        "timeunit": "time_unit",
        "unit": "time_unit",
        "objective": "objective",
    }
    settings = {}
    for row in table.sheet.rows if table else ():
        filled = [cell for cell in row if text_of(cell)]
        if len(filled) > 1 and key_of(filled[0]) in labels:
            settings[labels[key_of(filled[0])]] = filled[1]
    return settings


def _read_instance(tables: dict[str, Table], options: Options) -> Instance:
    others = (table for kind, table in tables.items() if kind not in ("times", "schedule"))
    cells, draft = Cells([tables["times"], *others], options), Draft()
    machines = tables.get("machines")
    lists_machines = machines is not None and "stage" in machines.roles
    if machines and lists_machines:
        side_tables.read_machines(draft, cells, machines)
    (read_long if is_long(tables["times"]) else read_wide)(draft, cells, tables["times"])
    if machines and not lists_machines:
        side_tables.read_machines(draft, cells, machines)
    for kind in ("jobs", "setups", "crews", "breaks"):
        if kind in tables:
            getattr(side_tables, f"read_{kind}")(draft, cells, tables[kind])
    return Instance(
        **draft.fields(options.stages), time_unit=cells.final_unit(), plan_start=cells.start
    )


def read_tables(source: Any, options: Options, instance: Instance | None) -> Instance | Schedule:
    """`source` is a file's bytes or a data frame."""
    options, vocabulary = dataclasses.replace(options), Vocabulary(options.columns)
    tables = _sorted_tables(_sheets(source, options, vocabulary), options, vocabulary)
    for kind in SIDE_TABLES:
        if (side := getattr(options, kind)) is not None:
            sheet = _side_sheet(kind, side, options, vocabulary)
            if (table := find_table(sheet, vocabulary, is_matrix=kind == "setups")) is None:
                raise InputError(f"{sheet.place()} is empty; fill it in, or leave it out")
            tables[kind] = table
    if not options.are_hints:
        vocabulary.require_all_seen()
    settings = _settings(tables.pop("settings", None))
    objective = text_of(settings.pop("objective", "makespan")).lower()
    options = dataclasses.replace(
        options,
        **{k: v for k, v in settings.items() if options.are_hints or getattr(options, k) is None},
    )
    if instance is None or "schedule" not in tables:
        if "times" not in tables:
            raise InputError(
                "this is a schedule without its instance; name the instance (--instance FILE)"
            )
        instance = _read_instance(tables, options)
    if "schedule" not in tables:
        if objective != "makespan":
            warnings.warn("an instance has no objective; choose it when solving", stacklevel=2)
        return instance
    made_for = json_format.load(objective) if objective.startswith("{") else objective
    weights_of(made_for)
    return read_operations(tables["schedule"], instance, options, made_for)
