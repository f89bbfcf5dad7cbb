"""The sheet in which a workbook keeps what a replan knows to have happened."""

from __future__ import annotations

from flowspan._formats.sheets.sheet import Rows, Sheet
from flowspan._formats.tables.headers import text_of
from flowspan._model.fact_rows import KEYS, NUMBERS, fact_rows, facts_from
from flowspan._model.facts import Facts
from flowspan._model.instance import Instance

TITLE = "Facts"


def fact_sheet(shop: Instance, facts: Facts) -> Rows:
    """Times are plain numbers, which no spreadsheet rounds."""
    return [list(KEYS), *([row.get(key) for key in KEYS] for row in fact_rows(shop, facts))]


def is_fact_sheet(sheet: Sheet) -> bool:
    return sheet.name == TITLE and [tuple(row[: len(KEYS)]) for row in sheet.rows[:1]] == [KEYS]


def facts_in(sheet: Sheet, shop: Instance) -> Facts:
    rows = (
        {
            key: cell if key in NUMBERS else text_of(cell)
            for key, cell in zip(KEYS, row)
            if text_of(cell)
        }
        for row in sheet.rows[1:]
    )
    return facts_from(shop, ((sheet.place(at), row) for at, row in enumerate(rows, 1) if row))
