"""Tells a source's tables apart."""

from __future__ import annotations

import re
import warnings
from typing import Any

from flowspan._formats.options import Options
from flowspan._formats.sheets.sheet import Sheet
from flowspan._formats.tables.headers import (
    Table,
    Vocabulary,
    find_table,
    key_of,
    split_unit,
    text_of,
)
from flowspan._formats.tables.rule_words import STAGE_RULES, stage_readings
from flowspan._model.errors import InputError, shown, suggestion

_NOT_A_MACHINE = re.compile(
    r"(qty|quantity|pcs|customer|price|notes?|remarks?|comments?|수량|고객|비고)\b", re.IGNORECASE
)
_SHEET_NAMES = {
    "machines": "machines machine resources equipment 설비 기계",
    "setups": "setups setup setuptimes changeovers changeover 준비시간 교체시간",
    "crews": "crews crew setupcrews 작업조",
    "breaks": "breaks break downtime maintenance shutdowns holidays 휴식 비가동",
    "settings": "settings 설정",
    "schedule": "worklists schedule",
    "report": "summary byjob readme notes help",
}
KIND_OF_SHEET = {name: kind for kind, names in _SHEET_NAMES.items() for name in names.split()}

_RULE_SHEET_NAMES = {
    "stage_rules": "stages stagerules 공정",
    "shifts": "shifts shift workinghours 근무시간 교대",
}
RULE_OF_SHEET = {name: kind for kind, names in _RULE_SHEET_NAMES.items() for name in names.split()}
"""Such a name counts only above the right columns: a sheet Stages may as well list machines."""


def is_long(table: Table) -> bool:
    return bool(table.roles.keys() & {"machine", "stage"})


def is_schedule(table: Table) -> bool:
    if not {"job", "machine", "start", "end"} <= table.roles.keys():
        return False
    return "time" not in table.roles or any(
        text_of(row[table.roles["end"]]) for _, row in table.rows()
    )


def may_be_machines(table: Table) -> list[int]:
    return [at for at in sorted(table.others) if not _NOT_A_MACHINE.match(table.headers[at])]


def _holds_only_facts(table: Table) -> bool:
    """Whether all of its numbers are sizes and the like, and none a time on a machine."""
    return not is_long(table) and all(
        at in table.columns_for("size") or stage_readings(split_unit(table.headers[at])[0])
        for at in filter(table.holds_numbers, may_be_machines(table))
    )


def _kind_of_rules(table: Table) -> str | None:
    kind, roles = RULE_OF_SHEET.get(key_of(table.sheet.name)), table.roles.keys()
    if kind == "shifts" and "job" not in roles and roles & {"from", "start"}:
        return kind if table.columns_for("days") or table.columns_for("every") else None
    if kind == "stage_rules" and not roles & {"job", "machine"}:
        return kind if any(map(table.columns_for, STAGE_RULES)) else None
    return None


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


def sorted_tables(
    sheets: list[Sheet], options: Options, vocabulary: Vocabulary
) -> dict[str, Table]:
    """A sheet's name tells what it is, or else its columns do."""
    found: dict[str, list[Table]] = {}
    for sheet in sheets:
        if sheet.is_hidden and key_of(sheet.name) not in (*KIND_OF_SHEET, key_of(options.sheet)):
            warnings.warn(f"{sheet.place()}: ignored, since it is hidden", stacklevel=2)
            continue
        is_chosen = options.sheet is not None and key_of(options.sheet) == key_of(sheet.name)
        kind = KIND_OF_SHEET.get(key_of(sheet.name)) if len(sheets) > 1 and not is_chosen else None
        if kind == "settings":
            found[kind] = [Table(sheet, -1, [], {}, [])]
        elif kind != "report" and (
            table := find_table(sheet, vocabulary, is_matrix=kind == "setups")
        ):
            if kind is None or (kind == "schedule" and not is_schedule(table)):
                kind = "chosen" if is_chosen else _kind_of_rules(table) or _kind_by_columns(table)
            found.setdefault(kind, []).append(table)
    facts = [table for table in found.get("times", []) if _holds_only_facts(table)]
    if facts and ("chosen" in found or len(facts) < len(found["times"])):
        found["times"] = [table for table in found["times"] if not _holds_only_facts(table)]
        found.setdefault("jobs", []).extend(facts)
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
        need = {
            "shifts": "the columns from, to, and days or every",
            "stage_rules": "a column such as transfer, longest wait or blocking",
        }.get(RULE_OF_SHEET.get(key_of(table.sheet.name), ""), "a name such as Breaks")
        warnings.warn(f"{table.sheet.place()}: ignored; to be read, it needs {need}", stacklevel=2)
    for kind, tables in found.items():
        if len(tables) > 1:
            one, other = (shown(table.sheet.name) for table in tables[:2])
            remedy = "name the one to read (--sheet)" if kind == "times" else "merge them"
            raise InputError(f"sheets {one} and {other} both hold {kind}; {remedy}")
    return {kind: tables[0] for kind, tables in found.items()}


def read_settings(table: Table | None) -> dict[str, Any]:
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
