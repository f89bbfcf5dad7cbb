"""Reads an instance or a schedule from a source's tables."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

from flowspan._formats import json_format
from flowspan._formats.account import Account
from flowspan._formats.doubts import notice
from flowspan._formats.fact_sheet import facts_in, is_fact_sheet
from flowspan._formats.name_sheet import is_name_sheet, with_exact_names
from flowspan._formats.options import SIDE_TABLES, Options
from flowspan._formats.order_times import has_calendars
from flowspan._formats.shop import side_tables, ties
from flowspan._formats.shop.all_faults import with_further_faults
from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.further_words import leave_out_unreadable
from flowspan._formats.shop.job_tables import read_long, read_wide
from flowspan._formats.shop.line import stage_order
from flowspan._formats.shop.machine_table import note_machine_needs, read_machines
from flowspan._formats.shop.operations import read_operations
from flowspan._formats.shop.order_columns import claim_columns
from flowspan._formats.shop.order_work import work_out_orders
from flowspan._formats.shop.orders import read_orders
from flowspan._formats.shop.ovens import claim_capacity
from flowspan._formats.shop.own_files import has_own_form, is_own_workbook, keeps_machines_apart
from flowspan._formats.shop.routings import read_routings
from flowspan._formats.shop.setups import read_setups
from flowspan._formats.shop.shared_machines import (
    find_shared_machines,
    spread_machine_facts,
    spread_stage_facts,
)
from flowspan._formats.shop.shifts import read_shifts
from flowspan._formats.shop.speeds import apply_efficiencies, widen_unlimited_stages
from flowspan._formats.shop.stage_rules import read_stage_rules
from flowspan._formats.shop.statuses import without_finished_jobs
from flowspan._formats.shop.units import note_shown_units, note_units
from flowspan._formats.tables.accounting import give_account
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.finding import find_table
from flowspan._formats.tables.headers import Vocabulary, text_of
from flowspan._formats.tables.kinds import (
    is_long,
    read_settings,
    sorted_tables,
)
from flowspan._formats.tables.layouts import arranged, with_job_column
from flowspan._formats.tables.left_out import require_effect
from flowspan._formats.tables.sources import sheets_of, side_sheet
from flowspan._formats.tables.table import Table
from flowspan._model.arguments import one_of
from flowspan._model.collector import without_collecting
from flowspan._model.errors import InputError
from flowspan._model.instance import Instance
from flowspan._model.leniency import lenient
from flowspan._model.names import folded
from flowspan._model.objective import weights_of
from flowspan._model.schedule import Schedule

_OF_JOBS = ("routings", "times", "orders", "jobs")
_OWN_SHEETS = {"names": is_name_sheet, "facts": is_fact_sheet}
_READERS = {
    "setups": read_setups,
    "crews": side_tables.read_crews,
    "breaks": side_tables.read_breaks,
    "shifts": read_shifts,
    "stage_rules": read_stage_rules,
    "needs": ties.read_needs,
    "pins": ties.read_pins,
}


class _Origin(NamedTuple):
    is_as_written: bool
    keeps_machines_apart: Callable[[], bool]
    rounds_down: bool


def _read_instance(tables: dict[str, Table], options: Options, origin: _Origin) -> Instance:
    claim_columns(tables, options.account.notes)
    times, orders, routings = map(tables.get, ("times", "orders", "routings"))
    is_as_written = origin.is_as_written
    if times and not (is_as_written or is_long(times)):
        note_units(times)
    of_jobs = [tables[kind] for kind in _OF_JOBS if kind in tables]
    read = list(
        dict.fromkeys([of_jobs[0], *(t for kind, t in tables.items() if kind != "schedule")])
    )
    note_shown_units(read, options.time_unit)
    draft = Draft(options, is_as_written)
    draft.rounds_down = origin.rounds_down
    draft.has_own_form = cache(partial(has_own_form, of_jobs[0]))
    draft.keeps_machines_apart = origin.keeps_machines_apart
    cells = Cells(read, options, is_own=origin.keeps_machines_apart)
    if "resources" in tables:
        ties.read_resources(draft, cells, tables["resources"])
    for name, count in options.joins.resources.items() if options.joins else ():
        draft.ties.counts[draft.ties.resources.add("the plan", name)] = count, "the plan"
    if "setups" in tables:
        draft.words_in_setups = _words_in(tables["setups"])
    if machines := tables.get("machines"):
        claim_capacity(draft, machines, of_jobs)
        draft.has_ovens |= "capacity" in machines.roles
    lists_machines = machines is not None and "stage" in machines.roles
    if machines and lists_machines:
        listed = read_machines(draft, cells, machines, of_jobs[0])
    if routings:
        read_routings(draft, cells, routings)
    if orders:
        read_orders(draft, cells, orders)
    if times:
        (read_long if is_long(times) else read_wide)(draft, cells, times)
    if machines and not lists_machines:
        listed = read_machines(draft, cells, machines, of_jobs[0])
    if machines:
        note_machine_needs(draft, machines, listed)
    find_shared_machines(draft)
    spread_machine_facts(draft)
    if "jobs" in tables:
        side_tables.read_jobs(draft, cells, tables["jobs"])
    apply_efficiencies(draft)
    if orders:
        work_out_orders(draft, cells.unit_so_far, times)
    widen_unlimited_stages(draft)
    if "setups" not in tables:
        draft.settle_families(set())
    for kind, reader in _READERS.items():
        if kind in tables:
            reader(draft, cells, tables[kind])
    if draft.due_at is not None and not draft.has_moved_dues:
        draft.notes.append("in this file no due date lacks a time, so --due-at moves none of them")
    spread_machine_facts(draft)
    spread_stage_facts(draft)
    order = stage_order(draft, options.stages)
    fields = draft.fields(order) | ties.tie_fields(draft, order)
    shop = Instance(**fields, time_unit=cells.final_unit(), plan_start=cells.start)
    return without_finished_jobs(draft, shop)


def _words_in(table: Table) -> set[str]:
    words = {cell for row in table.sheet.rows[table.header_index :] for cell in row}
    return {folded(text_of(word)) for word in words}


def _find_tables(source: Any, options: Options, has_mark: bool) -> dict[str, Table]:
    vocabulary = Vocabulary(options.columns)
    sheets = [dataclasses.replace(s, has_mark=has_mark) for s in sheets_of(source, vocabulary)]
    ours = {kind: sheet for sheet in sheets for kind, is_it in _OWN_SHEETS.items() if is_it(sheet)}
    tables = sorted_tables([s for s in sheets if s not in ours.values()], options, vocabulary)
    tables |= {kind: Table(sheet, -1, [], {}, []) for kind, sheet in ours.items()}
    for kind in SIDE_TABLES:
        side = getattr(options, kind)
        if side is not None and not (isinstance(side, list | tuple) and not side):
            sheet = side_sheet(kind, side, options, vocabulary)
            if (table := find_table(sheet, vocabulary, is_matrix=kind == "setups")) is None:
                raise InputError(f"{sheet.place()} is empty; fill it in, or leave it out")
            tables[kind] = with_job_column(table) if kind == "jobs" else table
    if "times" in tables:
        known = _words_in(tables["machines"]) if "machines" in tables else set()
        known.update(folded(str(name)) for name in options.stages or ())
        tables["times"] = arranged(tables["times"], vocabulary, known)
    if not options.are_hints:
        vocabulary.require_all_seen()
    return tables


def _try_reading(tables: dict[str, Table], options: Options, origin: _Origin) -> None:
    _read_instance(tables, dataclasses.replace(options, account=Account()), origin)


def _rounds_down(tables: dict[str, Table], options: Options, stated: Any) -> bool:
    """A workbook of flowspan's that does not say was written when all times were rounded up."""
    if stated is not None:
        return one_of("rounding", text_of(stated).lower(), ("up", "down")) == "down"
    if options.joins is not None:
        return has_calendars(options.joins)
    is_saved = "schedule" in tables or keeps_machines_apart(tables)
    return not is_saved and not tables.keys().isdisjoint(("shifts", "breaks"))


@without_collecting()
def read_tables(
    source: Any, options: Options, instance: Instance | None, has_mark: bool = False
) -> Instance | Schedule:
    """`source` is a workbook's bytes, delimited text, or a data frame."""
    options = options.for_tables()
    tables = _find_tables(source, options, has_mark)
    settings = read_settings(tables.get("settings"))
    origin = _Origin(
        is_own_workbook(tables),
        cache(partial(keeps_machines_apart, dict(tables))),
        _rounds_down(tables, options, settings.pop("rounding", None)),
    )
    _, names, facts = (tables.pop(kind, None) for kind in ("settings", "names", "facts"))
    objective = text_of(settings.pop("objective", "makespan")).lower()
    options = dataclasses.replace(
        options,
        **{k: v for k, v in settings.items() if options.are_hints or getattr(options, k) is None},
    )
    if instance is None or "schedule" not in tables:
        if not tables.keys() & {"times", "orders"}:
            raise InputError(
                "this is a schedule without its instance; name the instance (--instance FILE)"
            )
        with lenient("schedule" in tables):
            trial = partial(_try_reading, options=options, origin=origin)
            if not origin.is_as_written and "orders" not in tables:
                leave_out_unreadable(tables, trial)
            unread = {kind: table.copy() for kind, table in tables.items()}
            try:
                instance = _read_instance(tables, options, origin)
            except InputError as error:
                raise with_further_faults(error, unread, options, trial) from None
            if names:
                instance = with_exact_names(instance, names.sheet)
    else:
        tables = {"schedule": tables["schedule"]}
    found: Instance | Schedule = instance
    if "schedule" in tables:
        made_for = json_format.load(objective) if objective.startswith("{") else objective
        weights_of(made_for)
        known = facts_in(facts.sheet, instance) if facts else None
        found = read_operations(tables["schedule"], instance, options, made_for, known)
    elif objective != "makespan":
        notice("an instance has no objective; choose it when solving")
    if not options.are_hints:
        require_effect(tables.values())
    give_account(options.account, tables, instance.time_unit)
    return found
