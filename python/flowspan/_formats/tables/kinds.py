"""Tells a source's tables apart."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

from flowspan._formats.columns import claimed_by_header
from flowspan._formats.doubts import doubt, held_back
from flowspan._formats.options import Options
from flowspan._formats.sheets.sheet import Sheet
from flowspan._formats.tables.finding import find_table
from flowspan._formats.tables.headers import Vocabulary, key_of, split_unit, text_of
from flowspan._formats.tables.layouts import arranged
from flowspan._formats.tables.order_sheets import LEFT_OUT, kinds_with_orders, lists_orders
from flowspan._formats.tables.rule_words import STAGE_RULES, stage_readings
from flowspan._formats.tables.table import Table
from flowspan._formats.words import first_meanings, is_word, meaning_of
from flowspan._model.errors import InputError, shown, suggestion

_NOT_A_MACHINE = re.compile(
    r"(qty|quantity|pcs|customer|price|notes?|remarks?|comments?|수량|고객|비고)\b", re.IGNORECASE
)
_MAIN = ("times", "orders")


def is_long(table: Table) -> bool:
    return table.is_one_stage or bool(table.roles.keys() & {"machine", "stage"})


def is_schedule(table: Table) -> bool:
    if not {"job", "machine", "start", "end"} <= table.roles.keys():
        return False
    return "time" not in table.roles or any(
        text_of(row[table.roles["end"]]) for _, row in table.rows()
    )


def may_be_machines(table: Table) -> list[int]:
    ties = {at for role in claimed_by_header("jobs") for at in table.columns_for(role)}
    return [
        at for at in sorted({*table.others} - ties) if not _NOT_A_MACHINE.match(table.headers[at])
    ]


def _lists_resources(table: Table) -> bool:
    """A sheet Resources, or a column resource, may as well be of machines. Those have a stage."""
    names = (table.sheet.name, *table.headers)
    counts = [at for at in table.others if is_word("count", table.headers[at])]
    return (
        any(key_of(name) in ("resource", "resources") for name in names)
        and table.roles.keys() <= {"machine", "count"}
        and bool(counts or "count" in table.roles)
    )


def _holds_only_facts(table: Table) -> bool:
    """Whether all of its numbers are sizes and the like, and none a time on a machine."""
    return not is_long(table) and all(
        at in table.columns_for("size") or stage_readings(split_unit(table.headers[at])[0])
        for at in filter(table.holds_numbers, may_be_machines(table))
    )


def _holds_rules(table: Table, column: int) -> bool:
    """A column "transport" that says "forklift" is no rule."""
    texts = list(table.texts(column))
    is_answer = (is_word("yes", t) or is_word("no", t) or len(t) == 1 for t in texts)
    return not texts or table.holds_times(column) or any(is_answer)


def _kind_by_name_and_columns(table: Table) -> str | None:
    """Some names count only above the right columns: a sheet Stages may as well list machines."""
    kind, roles = meaning_of("sheet", table.sheet.name), table.roles.keys()
    if (kind == "needs" and table.columns_for("needs")) or (
        kind == "pins" and roles >= {"job", "machine"} and roles.isdisjoint(("time", "end"))
    ):
        return None if "time" in roles else kind
    if "job" in roles:
        return None
    if kind == "shifts" and roles & {"from", "start"}:
        is_roster = any(is_word("person", table.headers[at]) for at in table.others)
        has_days = table.columns_for("days") or table.columns_for("every")
        return kind if has_days and not is_roster else None
    if kind == "stage_rules" and "machine" not in roles:
        columns = (at for rule in STAGE_RULES for at in table.columns_for(rule))
        holds_rules = any(_holds_rules(table, at) for at in columns)
        return kind if holds_rules or table.columns_for("needs") else None
    is_periods = roles >= {"start", "end"} or roles >= {"from", "to"}
    return (
        kind
        if (kind == "breaks" and is_periods) or (kind == "setups" and "from" in roles)
        else None
    )


def _kind_by_columns(table: Table, apart_from: Collection[str] = ()) -> str:
    roles = table.roles.keys() - apart_from
    if "job" in roles:
        if is_schedule(table):
            return "schedule"
        has_times = is_long(table) or any(map(table.holds_numbers, may_be_machines(table)))
        return "times" if has_times else "jobs"
    if roles >= {"start", "end"} or (roles >= {"from", "to"} and not roles & {"time", "setup"}):
        return "unknown"  # Periods could be shifts as well as breaks, so only a name can tell.
    if "from" in roles:
        return "setups"
    if "time" not in roles and (
        roles & {"machine", "crews"} or table.roles.keys() >= {"stage", "count"}
    ):
        return "crews" if roles & {"machine", "crews"} == {"crews"} else "machines"
    return "unknown"


def _needs_further_words(table: Table) -> bool:
    kind = _kind_by_columns(table, table.further_roles)
    return kind == "unknown" or (kind == "machines" and "machine" not in table.roles)


def _by_kind(
    sheets: list[Sheet], options: Options, vocabulary: Vocabulary
) -> dict[str, list[Table]]:
    """A sheet's name tells what it is, or else its columns do."""
    names, tables = first_meanings("sheet"), []
    for sheet in sheets:
        if sheet.is_hidden and key_of(sheet.name) not in (*names, key_of(options.sheet)):
            doubt(f"{sheet.place()}: ignored, since it is hidden")
            continue
        is_chosen = options.sheet is not None and key_of(options.sheet) == key_of(sheet.name)
        kind = names.get(key_of(sheet.name)) if len(sheets) > 1 and not is_chosen else None
        is_matrix = (
            len(sheets) > 1 and not is_chosen and meaning_of("sheet", sheet.name) == "setups"
        )
        if sheet.is_hidden and not is_chosen and kind != "report":
            message = "hidden, but read like any other; delete it if it no longer holds"
            doubt(f"{sheet.place()}: {message}")
        if kind == "settings":
            tables.append((kind, Table(sheet, -1, [], {}, [])))
        elif kind != "report" and (table := find_table(sheet, vocabulary, is_matrix)):
            if kind is None or (kind == "schedule" and not is_schedule(table)):
                kind = "chosen" if is_chosen else _kind_by_name_and_columns(table) or ""
            if kind in ("machines", "") and len(sheets) > 1 and _lists_resources(table):
                kind = "resources"
            tables.append((kind, table))
    free = [table for kind, table in tables if kind in ("", "chosen") and not is_schedule(table)]
    chosen = next((table for kind, table in tables if kind == "chosen"), None)
    with_orders = kinds_with_orders(free, chosen, options)
    tables = [(with_orders.get(table, kind), table) for kind, table in tables]
    tables = [(kind, table) for kind, table in tables if kind != LEFT_OUT]
    # Beside times that the first words find, a sheet in another language needs a name to count.
    is_strict = any(
        not table.further_roles and kind in ("", "chosen") and _kind_by_columns(table) == "times"
        for kind, table in tables
    )
    found: dict[str, list[Table]] = {}
    for kind, table in tables:
        if not kind and is_strict and _kind_by_columns(table, table.further_roles) == "unknown":
            kind = "unknown"
        if kind not in (
            "chosen",
            "orders",
            "routings",
            "resources",
            "needs",
            "pins",
        ) and kind != names.get(key_of(table.sheet.name)):
            table.is_further = _needs_further_words(table)
        found.setdefault(kind or _kind_by_columns(table), []).append(table)
    return found


def _stand_ins(found: dict[str, list[Table]], vocabulary: Vocabulary) -> list[Table]:
    """With no plain table of times: those in another layout, or else the likeliest of the rest."""
    unnamed = [
        (kind, table)
        for kind in ("unknown", "machines")
        for table in found.get(kind, [])
        if meaning_of("sheet", table.sheet.name) != "machines"
    ]
    with held_back():
        chosen = [p for p in unnamed if _kind_by_columns(arranged(p[1], vocabulary)) == "times"]
    for table in filter(lists_orders, [] if chosen else found.get("jobs", [])):
        raise InputError(
            f"{table.sheet.place()} has orders, but there are no routings to give their times; "
            "add a sheet Routings, or give them as a file (--routings FILE)"
        )
    # The error can then name the column that the likeliest table lacks.
    kinds = [kind for kind in ("jobs", "unknown", "machines", *found) if kind in found]
    chosen = chosen or [(kind, found[kind][0]) for kind in kinds if kind != "settings"][:1]
    if not chosen:
        raise InputError("there is no table here; `flowspan template` writes one to start from")
    for kind, table in chosen:
        found[kind].remove(table)
        table.is_further = False
    return [table for _, table in chosen]


def sorted_tables(
    sheets: list[Sheet], options: Options, vocabulary: Vocabulary
) -> dict[str, Table]:
    found = _by_kind(sheets, options, vocabulary)
    facts = [table for table in found.get("times", []) if _holds_only_facts(table)]
    if facts and ("chosen" in found or len(facts) < len(found["times"])):
        found["times"] = [table for table in found["times"] if not _holds_only_facts(table)]
        found.setdefault("jobs", []).extend(facts)
    if "orders" in found:
        found.setdefault("jobs", []).extend(found.pop("times", []))
        found["times"] = found.pop("own_times", [])
    elif options.sheet is not None:
        if "chosen" not in found:
            remedy = suggestion(options.sheet, [sheet.name for sheet in sheets])
            raise InputError(f"there is no sheet {shown(options.sheet)} with a table; {remedy}")
        found["times"] = found.pop("chosen")
    if len(found.get("times", [])) > 1 and sum(map(is_long, found["times"])) == 1:
        found["times"].sort(key=lambda table: not is_long(table))
        if all(key_of(table.sheet.name) == "jobs" for table in found["times"][1:]):
            found.setdefault("jobs", []).append(found["times"].pop())
    if not found.keys() & {"times", "schedule"}:
        found["times"] = _stand_ins(found, vocabulary)
    for table in found.pop("unknown", []):
        need = {
            "shifts": "the columns from, to, and days or every, and no names of people",
            "stage_rules": "a column such as transfer, longest wait or blocking",
            "routings": "the columns product, stage and time a piece, and a sheet of orders",
        }.get(meaning_of("sheet", table.sheet.name) or "", "a name such as Breaks")
        doubt(f"{table.sheet.place()}: ignored; to be read, it needs {need}")
    for kind, tables in found.items():
        plain = [table for table in tables if not table.is_further]
        if plain and kind != "times":
            for table in (table for table in tables if table.is_further):
                message = f"ignored, since {plain[0].sheet.place()} holds the {kind}; merge them"
                doubt(f"{table.sheet.place()}: {message}")
            tables[:] = plain
        if len(tables) > 1:
            one, other = (shown(table.sheet.name) for table in tables[:2])
            remedy = "name the one to read (--sheet)" if kind in _MAIN else "merge them"
            raise InputError(f"sheets {one} and {other} both hold {kind}; {remedy}")
    return {kind: tables[0] for kind, tables in found.items() if tables}


def read_settings(table: Table | None) -> dict[str, Any]:
    """The plan's start, unit, objective and rounding, each beside its label."""
    labels = {
        "planstart": "plan_start",
        "start": "plan_start",
        "units": "time_unit",
        "timeunit": "time_unit",
        "unit": "time_unit",
        "objective": "objective",
        "rounding": "rounding",
    }
    settings = {}
    for row in table.sheet.rows if table else ():
        filled = [cell for cell in row if text_of(cell)]
        if len(filled) > 1 and key_of(filled[0]) in labels:
            settings[labels[key_of(filled[0])]] = filled[1]
    return settings
