"""Reads instances and schedules."""

from __future__ import annotations

import codecs
import dataclasses
import os
from collections.abc import Mapping, Sequence
from datetime import datetime, time
from pathlib import Path
from typing import Any

from flowspan._formats import flow_line_text, json_format, text_format
from flowspan._formats.disk import WORKBOOK_MARKS, naming, read_bytes
from flowspan._formats.doubts import refusing_doubts
from flowspan._formats.options import Options
from flowspan._formats.sheets.text import decode_text
from flowspan._model.arguments import of_type
from flowspan._model.errors import InputError
from flowspan._model.instance import Instance
from flowspan._model.schedule import Schedule


def read(
    source: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    stages: Sequence[str] | None = None,
    machines: Any = None,
    jobs: Any = None,
    routings: Any = None,
    setups: Any = None,
    crews: Any = None,
    breaks: Any = None,
    shifts: Any = None,
    stage_rules: Any = None,
    resources: Any = None,
    same_machines: bool | None = None,
    sheet: str | None = None,
    plan_start: datetime | str | None = None,
    time_unit: str | None = None,
    due_at: time | str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    joins: Instance | Schedule | None = None,
    strict: bool = False,
) -> Instance:
    """An instance from a file (JSON, xlsx, xls, ods, CSV, TSV, txt), a frame or a list of dicts.

    `columns` says what unusual headers mean, as `{"ch_id": "job"}`, and `stages` states the order
    of the stages. `machines`, `jobs`, `routings`, `setups`, `crews`, `breaks`, `shifts`,
    `stage_rules` and `resources` are side tables, given in the same ways; `machines` may also be a
    dict of stage to machine names. `same_machines` says whether one name in several stages is one
    machine. `due_at` is the time of day for due dates that have none. New jobs for a replan take
    the machines, clock and routings of the plan that they are to join, `joins`. `strict` refuses
    every guess and every column left out. docs/files.md has the rest.
    """
    joins = None if joins is None else instance_in(joins)
    given = {name: value for name, value in locals().items() if name != "source"}
    return instance_in(read_any(source, Options(**given)))


def instance_in(found: Instance | Schedule) -> Instance:
    return found.instance if isinstance(found, Schedule) else found


def read_schedule(
    source: Any,
    instance: Instance | None = None,
    *,
    day_first: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Schedule:
    """A saved or edited schedule. JSON and xlsx hold their instance; a CSV needs `instance`."""
    if instance is not None:
        of_type("instance", instance, Instance)
    options = Options(day_first=day_first, decimal=decimal, encoding=encoding)
    return require_schedule(source, read_any(source, options, instance))


def require_schedule(source: Any, found: Instance | Schedule) -> Schedule:
    if not isinstance(found, Schedule):
        name = source if isinstance(source, str | os.PathLike) else "the frame"
        raise InputError(f"{name} holds an instance and no schedule; solve it, and save the result")
    return found


def read_any(
    source: Any, options: Options, instance: Instance | None = None
) -> Instance | Schedule:
    """Whichever the source holds. `instance` replaces the one saved with a schedule."""
    if not isinstance(source, str | os.PathLike):
        from flowspan._formats.shop.assemble import read_tables

        with refusing_doubts(options.strict):
            return read_tables(source, options, instance)
    path = Path(source)
    with naming(path), refusing_doubts(options.strict):
        return from_bytes(read_bytes(path), path.suffix.lower(), options, instance)


def from_bytes(
    data: bytes, suffix: str, options: Options, instance: Instance | None = None
) -> Instance | Schedule:
    """The content decides the format where it can, since files are often misnamed."""
    source: bytes | str = data
    if not data.startswith(WORKBOOK_MARKS):
        if suffix in (".xlsx", ".xls", ".ods") and (b"\0" in data[:4] or data[:1] in b"<"):
            raise InputError("this is not a workbook; save it again as .xlsx or CSV")
        source = text = decode_text(data, options)
        if suffix == ".json" or text.lstrip()[:1] == "{":
            return options.applied_to(json_format.parse(text, instance))
        if text.lstrip()[:9].lower().startswith(("<?xml", "<!doctype", "<html", "<table")):
            raise InputError("this is XML or a web page, and no table; save it as .xlsx or CSV")
        if flow_line_text.is_taillard(text):
            shop = flow_line_text.parse_taillard(text, options)
            return dataclasses.replace(options, sheet=None).applied_to(shop)
        if text_format.is_literature(text):
            return options.applied_to(_from_numbers(text, options))
    from flowspan._formats.shop.assemble import read_tables

    return read_tables(source, options, instance, has_mark=data.startswith(codecs.BOM_UTF8))


def _from_numbers(text: str, options: Options) -> Instance:
    options.account.layout = "the literature's text format"
    try:
        return text_format.parse(text)
    except InputError:
        if (shop := flow_line_text.parse_untitled(text, options)) is None:
            raise
        return shop
