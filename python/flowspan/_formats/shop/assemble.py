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
