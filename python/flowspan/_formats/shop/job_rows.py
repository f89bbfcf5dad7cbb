"""Which rows of the table of times are jobs."""

from __future__ import annotations

import itertools
import re

import numpy as np

from flowspan._formats.doubts import doubt
from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.statuses import with_open_work
from flowspan._formats.tables.headers import key_of, split_unit, text_of
from flowspan._formats.tables.table import Row, Table, and_more, each_cell
from flowspan._formats.words import has_word, is_word, meaning_of
from flowspan._model.errors import InputError, shown

_TOTAL = re.compile(r"(sub|grand)?totals?(time|hours|minutes)?")


def _is_total(draft: Draft, text: str) -> bool:
    if draft.is_as_written or text[-1].isdigit():
        return False
    is_plain = bool(_TOTAL.fullmatch(key_of(text))) or is_word("plain_total", text)
    return is_plain or (is_word("total", text) and not draft.has_own_form())


def job_rows(draft: Draft, table: Table) -> list[Row]:
    """Those of open work."""
    table.keep(with_open_work(draft, table, _required(table, without_totals(draft, table, "job"))))
    return table.rows()


def without_totals(draft: Draft, table: Table, what: str) -> list[Row]:
    """The rows that are not totals or footnotes."""
    rows = table.rows()
    firsts = each_cell(rows, 0, lambda _, row: text_of(row[0]))
    if "" in firsts:
        firsts = [next(filter(None, map(text_of, row))) for _, row in rows]
    texts = set(firsts)
    totals = {text for text in texts if _is_total(draft, text)}
    notes = {text for text in texts if text[0] in "#*" or len(text.split()) > 2}
    kept = [] if totals or notes else rows
    for row, first in zip(rows, firsts) if totals or notes else ():
        if first in totals or (first in notes and sum(map(bool, map(text_of, row[1]))) == 1):
            message = f"{table.sheet.place(row[0])}: left out {shown(first)}, which is no {what}"
            doubt(message)
        else:
            kept.append(row)
    table.keep(kept)
    return kept


def _required(table: Table, rows: list[Row]) -> list[Row]:
    if not rows:
        raise InputError(f"{table.sheet.place()} has a header and no jobs; add a row for each")
    return rows


def doubt_last_job(draft: Draft, table: Table) -> None:
    """A job "Gesamt" was kept for the form of its file, but its times may give it away."""
    name = draft.jobs.names[-1]
    if len(draft.jobs.names) > 2 and is_word("total", name) and draft.has_own_form():
        times = np.nan_to_num(np.hstack(draft.times), posinf=0)
        if np.isclose(times[-1].sum(), times[:-1].sum()):
            draft.doubt(
                f"{table.sheet.place(table.rows()[-1][0])}: {shown(name)} is read as a job; "
                "if it is a total, delete it"
            )


def count_row(table: Table, rows: list[Row]) -> Row | None:
    """The one that says how many machines each stage has."""
    for row in rows:
        name = text_of(row[1][table.roles["job"]])
        is_count = meaning_of("column", name) == "count" or is_word("count_row", name)
        if is_count or is_word("machines", name):
            return row
    return None


def _is_about_stages(name: str) -> bool:
    return not name[-1:].isdigit() and (
        is_word("no_job", split_unit(name)[0])
        or has_word("about_stage", split_unit(name)[0])
        or meaning_of("column", split_unit(name)[0]) in ("setup", "crews", "ready", "count")
        or is_word("count_row", name)
    )


def wide_job_rows(draft: Draft, table: Table, rows: list[Row], is_by_stage: bool) -> list[Row]:
    """Under a column for each stage, people also note what they know of the stages."""
    names = {index: text_of(row[table.roles["job"]]) for index, row in rows}
    odd = {index for index, name in names.items() if _is_about_stages(name)}
    if odd:
        first = min(odd)
        found = f"{table.sheet.place(first)}{and_more(len(odd))}: {shown(names[first])}"
        draft.doubt(
            f"{found} is left out, as it seems to be no job; call a row that counts the machines "
            "'machine count', and give a job another name"
            if is_by_stage
            else f"{found} is read as a job; if it is none, delete it"
        )
    if is_by_stage:
        rows = [row for row in rows if row[0] not in odd]
        _doubt_later_block(draft, table, {index: names[index] for index, _ in rows})
    return _required(table, rows)


def _doubt_later_block(draft: Draft, table: Table, names: dict[int, str]) -> None:
    """Past an empty row, only a name such as "J7" or "C" is plainly one more job."""

    def is_empty(index: int) -> bool:
        if table.turned_from:
            return not table.turned_from.headers[index]
        return not any(map(text_of, table.sheet.rows[index]))

    starts = [b for a, b in itertools.pairwise(names) if any(map(is_empty, range(a + 1, b)))]
    is_double_spaced = len(starts) == len(names) - 1 > 1
    for index, name in names.items() if starts and not is_double_spaced else ():
        if index >= starts[0] and len(name) > 1 and not any(map(str.isdigit, name)):
            draft.doubt(
                f"{table.sheet.place(index)}: {shown(name)} is read as a job, though a gap parts "
                "it from the first ones; close the gap, or move what is no job to another sheet"
            )
            return
