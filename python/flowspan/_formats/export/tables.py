"""Tables and text files, read back before they are saved so that nothing is lost in silence."""

from __future__ import annotations

import json
import warnings

from flowspan._formats import fact_sheet, text_format
from flowspan._formats.doubts import held_back
from flowspan._formats.export import instance_tables, schedule_tables
from flowspan._formats.export.meaning import differences
from flowspan._formats.options import Options
from flowspan._formats.reading import from_bytes
from flowspan._formats.sheets.delimited import render_delimited
from flowspan._formats.sheets.sheet import MAX_CELLS, Rows
from flowspan._model.clock import starts_between_seconds
from flowspan._model.collector import without_collecting
from flowspan._model.errors import InputError
from flowspan._model.instance import Instance
from flowspan._model.leniency import lenient
from flowspan._model.rows import operation_rows, pin_cell
from flowspan._model.schedule import Schedule
from flowspan._show.marks import marked_rows

_DELIMITERS = {".csv": ",", ".tsv": "\t"}


@without_collecting()
def table_bytes(item: Instance | Schedule, suffix: str) -> bytes:
    if isinstance(item, Schedule):
        if suffix in _DELIMITERS:
            return render_delimited(operation_rows(item), _DELIMITERS[suffix])
        with lenient():
            return _schedule_workbook(item)
    if suffix == ".txt":
        data = text_format.render(item).encode()
    elif suffix in _DELIMITERS:
        data = render_delimited(
            instance_tables.long_rows(item.replace(plan_start=None)), _DELIMITERS[suffix]
        )
    else:
        data = workbook(instance_tables.workbook_sheets(item))
    if lost := _losses(item, data, suffix):
        better = ".json" if suffix == ".xlsx" else ".json or .xlsx"
        raise InputError(f"{suffix} cannot hold this instance's {lost}; write {better}")
    return data


def workbook(sheets: dict[str, Rows]) -> bytes:
    from flowspan._formats.sheets.workbook_writer import render_workbook

    return render_workbook(sheets)


def _schedule_workbook(schedule: Schedule) -> bytes:
    """The instance goes along, so that the file can be checked and replanned on its own."""
    from flowspan._formats.sheets.workbook_writer import cell_count

    shop = schedule.instance
    if shop._pins:  # Work lists has those that the schedule keeps.
        kept = {(op.job, op.stage) for line in schedule._lines for op in line if pin_cell(shop, op)}
        shop = shop.replace(pinned=[row for at, row in shop._pins.items() if at not in kept])
    sheets = instance_tables.workbook_sheets(shop)
    objective = schedule.made_for
    sheets["Settings"].append(
        ["objective", objective if isinstance(objective, str) else json.dumps(objective)]
    )
    if lost := _losses(shop, workbook(sheets), ".xlsx"):
        warnings.warn(
            f"the workbook cannot hold the instance's {lost}; save .json too, to check or replan",
            stacklevel=2,
        )
        sheets = {"Settings": sheets["Settings"]}
    if schedule._facts is not None:
        sheets[fact_sheet.TITLE] = fact_sheet.fact_sheet(shop, schedule._facts)
    report = {
        "Summary": schedule_tables.summary_rows(schedule),
        **({"What changed": schedule_tables.change_rows(schedule)} if schedule._facts else {}),
        "Work lists": marked_rows(schedule, exact=starts_between_seconds(schedule.instance)),
        "By job": schedule_tables.job_rows(schedule),
        "Why late": schedule_tables.reason_rows(schedule),
    }
    if cell_count(report | sheets) > MAX_CELLS:
        warnings.warn("the sheet By job is left out, to keep the workbook readable", stacklevel=2)
        del report["By job"]
    return workbook(report | sheets)


def _losses(shop: Instance, data: bytes, suffix: str) -> str:
    try:
        with held_back():
            copy = from_bytes(data, suffix, Options())
    except InputError as error:
        return f"names or size (read back, {error})"
    assert isinstance(copy, Instance)
    lost = differences(shop, copy)
    return ", ".join(
        key
        for key in lost
        if key != "family" or "family" in shop._fields or "job_names" not in lost
    )
