"""Finds a sheet's header row, and gives its columns their roles."""

from __future__ import annotations

import re
from collections import Counter

from flowspan._formats.options import unit_named
from flowspan._formats.sheets.sheet import HEADER_SEARCH_ROWS, Sheet
from flowspan._formats.tables.headers import IGNORED, Vocabulary, key_of, split_unit, text_of
from flowspan._formats.tables.ratios import base_quantity_in, ratio_in
from flowspan._formats.tables.table import Table
from flowspan._formats.words import is_word, meaning_of

_WORK_CENTER = ("workcenter", "workcentre")


def first_widths(sheet: Sheet) -> dict[int, int]:
    """By index, the number of filled cells in each row that could be the header."""
    widths = ((at, sum(map(bool, map(text_of, row)))) for at, row in enumerate(sheet.rows))
    return dict(pair for pair, _ in zip(filter(lambda p: p[1], widths), range(HEADER_SEARCH_ROWS)))


def find_table(sheet: Sheet, vocabulary: Vocabulary, is_matrix: bool = False) -> Table | None:
    """The header is the first row with the most recognised names. Rows above it are titles.

    In a matrix the headers after "from" are family names, whatever they look like.
    """
    widths = first_widths(sheet)
    if not widths:
        return None

    def merit(index: int) -> tuple[int, int]:
        score = vocabulary.score(sheet.rows[index]) if widths[index] > 1 else 0
        # A title such as "Order, 17" may score as well as the header, but is narrower.
        return score, widths[index] if score else widths[index] > 1

    return table_at(sheet, max(widths, key=merit), vocabulary, is_matrix)


def table_at(sheet: Sheet, index: int, vocabulary: Vocabulary, is_matrix: bool = False) -> Table:
    headers = [text_of(cell) for cell in sheet.rows[index]]
    table = Table(sheet, index, headers, {}, [])
    if is_matrix and not headers[0] and "from" not in map(vocabulary.meaning, headers):
        corner = next(at for at, name in enumerate(headers) if name) - 1
        headers[corner] = "from"
    meanings = _meanings(headers, vocabulary)
    for column in sorted(range(len(headers)), key=lambda at: not vocabulary.is_own(headers[at])):
        role = meanings[column]
        if is_matrix and role in table.roles:
            role = None
        if role is None or role in table.roles:
            if role is not None and not vocabulary.is_own(headers[table.roles[role]]):
                raise table.clash(role, table.roles[role], column)
            table.others += [column] * bool(headers[column])
        elif role != IGNORED:
            table.roles[role] = column
            if vocabulary.is_own(headers[column]):
                table.stated[column] = role
                if unit := vocabulary.stated_unit(headers[column]):
                    table.stated_units[column] = unit
                headers[column] = vocabulary.with_clock_form(headers[column])
    _add_further_roles(table, vocabulary, is_matrix)
    is_matrix = "from" in table.roles and "to" not in table.roles
    if is_matrix and (unit := table.unit_of(table.roles["from"])):
        table.units = dict.fromkeys(table.others, unit)
    _note_row_of_units(table)
    _note_units_below(table)
    _spread_merged_text(table)
    return table


def _meanings(headers: list[str], vocabulary: Vocabulary) -> list[str | None]:
    meanings = list(map(vocabulary.meaning, headers))
    free = {key_of(name): at for at, name in enumerate(headers) if not vocabulary.is_own(name)}
    # In Odoo, the work orders are the operations of a manufacturing order.
    if free.keys() >= {"manufacturingorder", "workorder"} and meanings.count("job") == 1:
        meanings[free["manufacturingorder"]] = "job"
        has_operation = any(
            m == "stage" and key_of(h) not in _WORK_CENTER for m, h in zip(meanings, headers)
        )
        meanings[free["workorder"]] = None if has_operation else "stage"
    # Beside the operation, a work center is where it runs.
    if meanings.count("stage") == 2 and "machine" not in meanings:
        for key in free.keys() & _WORK_CENTER:
            meanings[free[key]] = "machine"
    return meanings


def _add_further_roles(table: Table, vocabulary: Vocabulary, is_matrix: bool) -> None:
    """The words of further languages take only roles that are free, and fit the table."""
    found = [(vocabulary.further_meaning(table.headers[at]), at) for at in table.others]
    counts = Counter(role for role, _ in found)
    offers = {
        role: at for role, at in found if role and role not in table.roles and counts[role] == 1
    }
    roles = table.roles.keys() | offers.keys()
    has_machine_columns = any("/" in split_unit(table.headers[at])[0] for at in table.others)
    is_wide = "job" in roles and not roles & {"time", "start"}
    unfit = set()
    if is_wide and ("job" in table.roles or has_machine_columns):
        unfit |= {"stage", "machine", "count"}
    if "job" in roles and not roles & {"stage", "machine"} - unfit:
        unfit |= {"time", "start", "end", "setup", "ready", "crews"}
    if "from" not in roles or ("job" in roles and not is_matrix):
        unfit |= {"from", "to"}
    if "from" in table.roles and len(table.headers[offers.get("to", 0)]) == 1:
        unfit.add("to")  # Beside "from", "A" is a family and no Spanish.
    if not roles >= {"start", "end"}:
        unfit |= {"start", "end"}
    if is_matrix and not (roles >= {"from", "to"} and roles & {"time", "setup"}):
        # What follows the corner is a family, even if it is called "Poste".
        unfit |= {
            role
            for role, at in offers.items()
            if at > table.roles.get("from", offers.get("from", 0))
        }
    for role in offers.keys() - unfit:
        table.assign(role, offers[role])
        table.further_roles.add(role)


def _note_row_of_units(table: Table) -> None:
    """Above the headers. A capital such as M or S is rather the name of a stage."""
    texts = [text_of(cell).strip("()[]. ") for cell in table.row_above()[: len(table.headers)]]
    first = next((at for at, name in enumerate(table.headers) if name), 0)
    texts = ["" if at <= first or is_word("measure", t) else t for at, t in enumerate(texts)]
    units = {at: unit_named(text) for at, text in enumerate(texts) if text and table.headers[at]}
    # A lone one may belong to a title, as in "Unit: hours".
    is_title = len(units) == 1 and any(map(text_of, table.row_above()[: first + 1]))
    is_unit = (unit and not re.fullmatch("[A-Z]", texts[at]) for at, unit in units.items())
    if units and not is_title and all(is_unit):
        table.units_above = {at: unit for at, unit in units.items() if unit}


def _note_units_below(table: Table) -> None:
    """A row of nothing but units, which names no job or product."""
    below = table.sheet.rows[table.header_index + 1 : table.header_index + 2]
    texts = [text_of(cell).strip("()[]. ") for row in below for cell in row[: len(table.headers)]]
    named = [at for role, at in table.roles.items() if role in ("job", "product", "from")]
    for at in [at for at in named or [0] if at < len(texts)]:
        if texts[at] not in ("", "-") and meaning_of("rule", texts[at]) != "unit":
            return
        texts[at] = ""
    units = {at: unit for at, text in enumerate(texts) if (unit := unit_named(text))}
    ratios = {at: text for at, text in enumerate(texts) if ratio_in(base_quantity_in(text)[0])}
    rest = (t for at, t in enumerate(texts) if at not in units | ratios and t not in ("", "-", "%"))
    if any(texts) and all(is_word("measure", text) for text in rest):
        measures = [at for at in units if texts[at] == "m" and table.roles.get("time") != at]
        table.has_units_below = True
        for at, text in ratios.items():
            table.headers[at] += f" ({text})"
            if table.roles.get("time") == at:
                table.others.append(table.roles.pop("time"))
        table.units |= {at: unit for at, unit in units.items() if at not in measures}


def _spread_merged_text(table: Table) -> None:
    """Below the header, text merged across holds for each cell, unless it opens its row."""
    for (top, left), (bottom, right) in table.sheet.marks.merged:
        for row in table.sheet.rows[top : bottom + 1] if top > table.header_index else ():
            if left < min(right, len(row)) and any(map(text_of, row[:left])):
                row[left : right + 1] = [row[left]] * len(row[left : right + 1])
