"""Reads and writes instances and schedules. Each format's module is loaded when it is needed."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from flowspan._arguments import of_type
from flowspan._errors import InputError, shown, suggestion
from flowspan._files import json_format, text_format
from flowspan._files.disk import WORKBOOK_MARKS, naming, read_bytes, replace_file
from flowspan._files.options import Options
from flowspan._files.text import decode_text
from flowspan._instance import Instance
from flowspan._schedule import Schedule

INSTANCE_SUFFIXES = (".json", ".xlsx", ".csv", ".tsv", ".txt")
CHART_SUFFIXES = (".png", ".svg", ".pdf")
SCHEDULE_SUFFIXES = (".json", ".xlsx", ".csv", ".tsv", *CHART_SUFFIXES)

FilePath = str | os.PathLike[str]


def read(
    source: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    stages: Sequence[str] | None = None,
    machines: Any = None,
    jobs: Any = None,
    setups: Any = None,
    crews: Any = None,
    breaks: Any = None,
    sheet: str | None = None,
    plan_start: datetime | str | None = None,
    time_unit: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """An instance from a file (JSON, xlsx, xls, ods, CSV, TSV, txt) or a pandas or polars frame.

    `columns` says what unusual headers mean, as `{"ch_id": "job"}`, and `stages` states the order
    of the stages. `machines`, `jobs`, `setups`, `crews` and `breaks` are side tables, each a file
    or a frame; `machines` may also be a dict of stage to machine names. docs/files.md has the rest.
    """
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
        from flowspan._files.tables import read_tables

        return read_tables(source, options, instance)
    path = Path(source)
    with naming(path):
        return from_bytes(read_bytes(path), path.suffix.lower(), options, instance)


def from_bytes(
    data: bytes, suffix: str, options: Options, instance: Instance | None = None
) -> Instance | Schedule:
    """The content decides the format where it can, since files are often misnamed."""
    if not data.startswith(WORKBOOK_MARKS):
        if suffix in (".xlsx", ".xls", ".ods") and (b"\0" in data[:4] or data[:1] in b"<"):
            raise InputError("this is not a workbook; save it again as .xlsx or CSV")
        text = decode_text(data, options.encoding)
        if suffix == ".json" or text.lstrip()[:1] == "{":
            return options.applied_to(json_format.parse(text, instance))
        if text_format.is_literature(text):
            return options.applied_to(text_format.parse(text))
    from flowspan._files.tables import read_tables

    return read_tables(data, options, instance)


def checked_suffix(path: FilePath, known: Sequence[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise InputError(
            f"{path}: cannot write this as {shown(suffix)}; {suggestion(suffix, known)}"
        )
    return suffix


def write(item: Instance | Schedule, path: FilePath) -> None:
    """Saves an instance or a schedule, in the format that the suffix names.

    Instances: .json, .xlsx, .csv, .tsv, .txt. Schedules: .json, .xlsx, .csv, .tsv, or a Gantt chart
    as .png, .svg or .pdf. The file is replaced whole or not at all. An instance that the format
    cannot hold is refused, with what would be lost.
    """
    if not isinstance(item, Instance | Schedule):
        raise InputError(f"cannot write a {type(item).__name__}; pass an Instance or a Schedule")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {shown(path)}; give a file name")
    known = SCHEDULE_SUFFIXES if isinstance(item, Schedule) else INSTANCE_SUFFIXES
    suffix = checked_suffix(path, known)
    with naming(path):
        replace_file(Path(path), _to_bytes(item, suffix))


def _to_bytes(item: Instance | Schedule, suffix: str) -> bytes:
    if suffix == ".json":
        return json_format.render(item).encode()
    if isinstance(item, Schedule) and suffix in CHART_SUFFIXES:
        from flowspan._plot.gantt import gantt_bytes

        return gantt_bytes(item, suffix)
    from flowspan._files.export import table_bytes

    return table_bytes(item, suffix)
