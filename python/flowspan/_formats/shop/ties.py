"""The tables and columns of resources, needs, precedence and pins."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache

from flowspan._formats.name_lists import needs_in, predecessors_in
from flowspan._formats.shop.draft import Draft
from flowspan._formats.shop.machine_cells import listed_machines
from flowspan._formats.shop.registers import Facts
from flowspan._formats.shop.tie_book import Need
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.left_out import warn_of_unused
from flowspan._formats.tables.table import Row, Table, and_more
from flowspan._formats.words import is_word
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded
from flowspan._model.rules.tie_rows import MAX_ROWS
from flowspan._model.sizes import Fields, check_count

Scope = tuple[int | None, int | None, int | None]
"""A job, a stage and a machine. `None` matches all."""


def read_resources(draft: Draft, cells: Cells, table: Table) -> None:
    for role, words in (("count", "count"), ("machine", "name")):
        columns = [at for at in table.others if is_word(words, table.headers[at])]
        if role not in table.roles and columns:
            table.assign(role, columns[0])
    if "machine" not in table.roles or "count" not in table.roles:
        raise InputError(
            f"{table.sheet.place(table.header_index)} needs the columns resource and count"
        )
    table.taken_for[table.roles["machine"]] = "resource"
    for index, row in table.rows():
        place, name = (
            table.sheet.place(index),
            table.text(index, row, table.roles["machine"], "resource", is_needed=True),
        )
        if (count := cells.value(table, index, row, table.roles["count"], "number")) is None:
            raise InputError(f"{table.place(index, table.roles['count'])} is blank; give a number")
        number = draft.ties.resources.add(place, name)
        draft.ties.counts.note(number, count, place, f"the count of {shown(name)}")
    warn_of_unused(table)


def note_needs(
    draft: Draft, table: Table, rows: Sequence[Row], scopes: Callable[[int], Iterable[Scope]]
) -> None:
    """`scopes` takes a row's position. Rows that say the same of one scope count once."""
    if "needs" not in table.roles:
        return
    book, facts = draft.ties, Facts()
    parsed = cache(lambda text: needs_in(text, book.is_resource))
    for at, text in enumerate(table.names(rows, "needs", is_needed=False)):
        place, amounts = table.sheet.place(rows[at][0]), dict[str, float]()
        for name, amount in parsed(text):
            name = book.resources.names[book.resources.add(place, name)]
            amounts[name] = amounts.get(name, 0) + amount
        for scope in scopes(at) if amounts else ():
            for name, amount in amounts.items():
                facts.note((name, *scope), amount, place, f"the amount of {shown(name)}")
        check_count(place, len(facts) or 1, MAX_ROWS, "needs")
    book.needs += [Need._make((*key, amount)) for key, (amount, _) in facts.items()]


def read_needs(draft: Draft, cells: Cells, table: Table) -> None:
    """A blank job, stage or machine matches all."""
    rows = table.rows()
    jobs, stages, machines = (
        table.names(rows, role, False) for role in ("job", "stage", "machine")
    )

    def scopes(at: int) -> list[Scope]:
        place = table.sheet.place(rows[at][0])
        own: Sequence[int | None] = draft.jobs_named(place, jobs[at]) if jobs[at] else [None]
        if not stages[at] and not machines[at]:
            return [(job, None, None) for job in own]
        spots = listed_machines(draft, place, stages[at], machines[at])
        return [(job, stage, k if machines[at] else None) for job in own for stage, k in spots]

    note_needs(draft, table, rows, scopes)
    warn_of_unused(table)


def read_pins(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("job", "machine")
    for index, row in table.rows():
        place, column = table.sheet.place(index), table.roles.get("start")
        job = draft.jobs.find(place, table.name(index, row, "job"))
        names = table.name(index, row, "stage", False), table.name(index, row, "machine")
        start = None if column is None else cells.value(table, index, row, column, "moment")
        draft.ties.pins.append((job, *draft.find_machines(place, *names)[0], start))
    warn_of_unused(table)


def note_job_ties(
    draft: Draft, cells: Cells, table: Table, rows: Sequence[Row], jobs: list[int]
) -> None:
    """The columns `after` and `lot of`."""
    if "lot_of" in table.roles:
        names = [name or None for name in table.names(rows, "lot_of", is_needed=False)]
        draft.ties.lot_of.note_column(table, rows, jobs, names, lambda _: "the order")
    texts = table.names(rows, "after", is_needed=False) if "after" in table.roles else ()
    for (index, row), job, text in zip(rows, jobs, texts):
        column = table.roles["after"]
        for name, lag in predecessors_in(text, lambda name: draft.jobs.get(name) is not None):
            length = cells.value(table, index, [lag] * len(row), column, "duration") or 0
            earlier = draft.ties.after.get((name, job), (0, ""))
            draft.ties.after[name, job] = max(earlier, (length, table.place(index, column)))


def _arcs(draft: Draft) -> list[tuple[int, int, float]]:
    arcs: list[tuple[int, int, float]] = []
    for (name, job), (lag, place) in draft.ties.after.items():
        arcs += [(first, job, lag) for first in draft.jobs_named(place, name)]
        check_count(place, len(arcs) or 1, MAX_ROWS, "pairs of jobs")
    return arcs


def _counts(draft: Draft) -> dict[str, float]:
    book = draft.ties
    if unlisted := [name for at, name in enumerate(book.resources.names) if at not in book.counts]:
        draft.notes.append(
            f"there is one {shown(unlisted[0])}{and_more(len(unlisted))}, since no table of "
            "resources gives its count"
        )
        used = {folded(need.resource) for need in book.needs}
        spare = [name for name in book.resources.names if folded(name) not in used]
        if spare and draft.joins is None and set(spare).isdisjoint(unlisted):
            draft.doubt(
                f"the resources list {shown(spare[0])}, which nothing needs, and not "
                f"{shown(unlisted[0])}; check the spelling"
            )
    for name in [name for name in unlisted if name.isdigit()][:1]:
        draft.doubt(
            f"the need {shown(name)} is read as the name of a resource; if it is an amount, say of "
            f"what, as in '{name} Operator', and if not, list it among the resources"
        )
    is_needed = book.needs or any(row.needs for row in draft.orders.routings)
    if book.counts and not is_needed and draft.joins is None:
        draft.doubt(
            f"{book.counts[0][1]}: nothing needs {shown(book.resources.names[0])} or any other "
            "resource, so none limits the plan; name them in a column 'needs'"
        )
    return {name: book.counts.value(at, 1) for at, name in enumerate(book.resources.names)}


def tie_fields(draft: Draft, order: list[int]) -> Fields:
    book, number = draft.ties, {stage: at for at, stage in enumerate(order)}
    jobs = range(len(draft.jobs.names))
    fields = {
        "resources": _counts(draft),
        "needs": [
            need._replace(stage=None if need.stage is None else number[need.stage])
            for need in book.needs
        ],
        "same_machine": [[(number[s], k) for s, k in group] for group in draft.same_machine],
        "after": _arcs(draft),
        "lot_of": book.lot_of and list(map(book.lot_of.value, jobs)),
        "pinned": [(job, number[stage], *rest) for job, stage, *rest in book.pins],
    }
    return {key: value for key, value in fields.items() if value}
