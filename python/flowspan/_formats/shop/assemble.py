"""Reads an instance or a schedule from a source's tables."""

from __future__ import annotations

import dataclasses
import warnings
from typing import Any

from flowspan._formats import json_format
from flowspan._formats.options import SIDE_TABLES, Options
from flowspan._formats.shop import side_tables
from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.job_tables import read_long, read_wide
from flowspan._formats.shop.operations import read_operations
from flowspan._formats.shop.ovens import claim_capacity
from flowspan._formats.shop.setups import read_setups
from flowspan._formats.shop.shifts import read_shifts
from flowspan._formats.shop.stage_rules import read_stage_rules
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import Table, Vocabulary, find_table, text_of
from flowspan._formats.tables.kinds import (
    is_long,
    read_settings,
    sorted_tables,
)
from flowspan._formats.tables.sources import sheets_of, side_sheet
from flowspan._model.errors import InputError
from flowspan._model.instance import Instance
from flowspan._model.objective import weights_of
from flowspan._model.schedule import Schedule

_READERS = {
    "setups": read_setups,
    "crews": side_tables.read_crews,
    "breaks": side_tables.read_breaks,
    "shifts": read_shifts,
    "stage_rules": read_stage_rules,
}


def _read_instance(tables: dict[str, Table], options: Options) -> Instance:
    others = (table for kind, table in tables.items() if kind not in ("times", "schedule"))
    cells, draft = Cells([tables["times"], *others], options), Draft(options.joins)
    machines = tables.get("machines")
    if machines:
        claim_capacity(machines, [tables[kind] for kind in ("times", "jobs") if kind in tables])
        draft.has_ovens |= "capacity" in machines.roles
    lists_machines = machines is not None and "stage" in machines.roles
    if machines and lists_machines:
        side_tables.read_machines(draft, cells, machines)
    (read_long if is_long(tables["times"]) else read_wide)(draft, cells, tables["times"])
    if machines and not lists_machines:
        side_tables.read_machines(draft, cells, machines)
    if "jobs" in tables:
        side_tables.read_jobs(draft, cells, tables["jobs"])
    draft.settle_families()
    for kind, read in _READERS.items():
        if kind in tables:
            read(draft, cells, tables[kind])
    return Instance(
        **draft.fields(options.stages), time_unit=cells.final_unit(), plan_start=cells.start
    )


def read_tables(source: Any, options: Options, instance: Instance | None) -> Instance | Schedule:
    """`source` is a file's bytes or a data frame."""
    options, vocabulary = dataclasses.replace(options), Vocabulary(options.columns)
    tables = sorted_tables(sheets_of(source, options, vocabulary), options, vocabulary)
    for kind in SIDE_TABLES:
        if (side := getattr(options, kind)) is not None:
            sheet = side_sheet(kind, side, options, vocabulary)
            if (table := find_table(sheet, vocabulary, is_matrix=kind == "setups")) is None:
                raise InputError(f"{sheet.place()} is empty; fill it in, or leave it out")
            tables[kind] = table
    if not options.are_hints:
        vocabulary.require_all_seen()
    settings = read_settings(tables.pop("settings", None))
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
