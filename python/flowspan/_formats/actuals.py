"""A table of what really happened, as the floor exports it."""

from __future__ import annotations

import dataclasses
from typing import Any, NamedTuple

from flowspan._formats.columns import column_flag
from flowspan._formats.doubts import doubt, refusing_doubts
from flowspan._formats.options import Options
from flowspan._formats.sheets.sheet import Sheet
from flowspan._formats.tables.accounting import give_account
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.finding import find_table
from flowspan._formats.tables.headers import Vocabulary
from flowspan._formats.tables.sources import side_sheet
from flowspan._formats.tables.table import Table, and_more
from flowspan._model.errors import InputError, shown
from flowspan._model.exact import millionths
from flowspan._model.facts import Cell
from flowspan._model.names import Directories, folded
from flowspan._model.schedule import Schedule


class Actual(NamedTuple):
    """Times are in millionths."""

    place: str
    cell: Cell
    machine: int | None
    start: int | None
    end: int | None


class Actuals(NamedTuple):
    rows: list[Actual]


def read_actuals(source: Any, plan: Schedule, options: Options | None = None) -> Actuals:
    """`source` is a file, a frame or a list of dicts."""
    with refusing_doubts(options is not None and options.strict):
        return _read(source, plan, options)


def _read(source: Any, plan: Schedule, options: Options | None) -> Actuals:
    shop = plan.instance
    if isinstance(source, list | tuple) and not source:
        return Actuals([])
    clock = {"plan_start": shop.plan_start, "time_unit": shop.time_unit}
    options = dataclasses.replace(options or Options(), **clock)  # type: ignore[arg-type]
    vocabulary = Vocabulary(options.columns)
    table = _table(side_sheet("actuals", source, options, vocabulary), vocabulary)
    cells, rows, reader = Cells([table], options), table.rows(), _Rows(plan)
    starts, ends = (cells.optional_column(table, rows, role, "moment") for role in ("start", "end"))
    if cells.unit_so_far and shop.time_unit is None:
        raise InputError(f"{table.sheet.place()} has units, and the plan has none; give numbers")
    for (index, row), *times in sorted(zip(rows, starts, ends), key=lambda own: own[2] is None):
        names = (table.name(index, row, own, own == "job") for own in ("job", "stage", "machine"))
        start, end = (None if time is None else millionths(time) for time in times)
        reader.add(table.sheet.place(index), list(names), start, end)
    for place in reader.early[:1]:
        doubt(
            f"{place}{and_more(len(reader.early))}: a time before the plan's start counts as that"
        )
    for place, name in reader.unknown[:1]:
        doubt(
            f"{place}{and_more(len(reader.unknown))}: left out; this work on job {shown(name)} "
            "was over when jobs were last retired, and the plan has no such job from then"
        )
    give_account(options.account, {"actuals": table}, shop.time_unit)
    return Actuals(reader.rows)


def _table(sheet: Sheet, vocabulary: Vocabulary) -> Table:
    if (table := find_table(sheet, vocabulary)) is None:
        raise InputError(f"{sheet.place()} is empty; give it a header, or leave it out")
    table.also_called(**{"from": "start", "to": "end"})
    # Beside "actual start", a plain "start" is the planned one.
    table.kind = "actuals"
    table.claim_declared()
    if "actual_machine" in table.roles:
        table.roles["machine"] = table.roles.pop("actual_machine")
    for role, other in (("start", "end"), ("end", "start")):
        column = table.roles.get(role)
        is_lone = f"actual_{other}" in table.roles and f"actual_{role}" not in table.roles
        if is_lone and other in table.roles and column is not None and column not in table.stated:
            raise InputError(
                f"{table.place(table.header_index, column)} may be the planned {role} or the "
                f"real one; add a column 'actual {role}', or say that this is it, with "
                f"{column_flag(table.headers[column], f'actual_{role}')}"
            )
    for role in ("start", "end"):
        if f"actual_{role}" in table.roles:
            table.roles[role] = table.roles.pop(f"actual_{role}")
        for column in table.others if role not in table.roles else ():
            if vocabulary.further_meaning(table.headers[column]) == role:
                table.assign(role, column)
    table.require("job", "stage" if "machine" not in table.roles else "machine", "start", "end")
    return table


class _Rows:
    def __init__(self, plan: Schedule) -> None:
        self._plan, self._names, facts = plan, Directories(plan.instance), plan._facts
        self._gone = {folded(name) for name in facts.gone} if facts else set()
        is_retired = facts is not None and facts.retired_at is not None
        self._retired_at = millionths(facts.retired_at or 0) if facts and is_retired else -1
        self._over: set[tuple[str, int | None]] = set()
        self.rows: list[Actual] = []
        self.early: list[str] = []
        self.unknown: list[tuple[str, str]] = []

    def add(self, place: str, names: list[str], start: int | None, end: int | None) -> None:
        if any(time is not None and time < 0 for time in (start, end)):
            self.early.append(place)
            start, end = (time and max(time, 0) for time in (start, end))
        if not self._is_of_a_retired_job(place, names[0], start, end):
            job = self._names.jobs.find(place, names[0])
            stage, machine = self._where(place, job, *names[1:])
            self.rows.append(Actual(place, (job, stage), machine, start, end))

    def _is_of_a_retired_job(
        self, place: str, name: str, start: int | None, end: int | None
    ) -> bool:
        """An export may go on listing those, and a later job may have taken the name."""
        job, last = self._names.jobs.get(name), start if end is None else end
        is_old = last is not None and last <= self._retired_at
        if job is None and end is None:  # Retired work has ended, in this row or in another.
            is_old = is_old and (
                folded(name) in self._gone or any(name == own for own, _ in self._over)
            )
        if job is not None and is_old:
            release = millionths(self._plan.instance.release.item(job))
            is_over = end is not None and end <= release and (start or 0) < release
            is_old = is_over or (name, start) in self._over
        if is_old:
            self._over.add((name, start))
            self.unknown += [(place, name)] * (folded(name) not in self._gone)
        return is_old or (job is None and last is None and folded(name) in self._gone)

    def _where(self, place: str, job: int, stage: str, machine: str) -> tuple[int, int | None]:
        names = self._names
        if stage:
            index = names.stages.find(place, stage)
            return index, names.machines[index].find(place, machine) if machine else None
        if not machine:
            route = [at for at, own in enumerate(self._plan.machine[job].tolist()) if own >= 0]
            if len(route) > 1:
                raise InputError(f"{place} has no stage and no machine; give one of them")
            return route[0], None
        places = names.machines_named(machine) or [names.machine(place, machine)]
        places = [own for own in places if self._plan.machine[job, own[0]] >= 0] or places[:1]
        if len(places) > 1:
            raise InputError(
                f"{place}: the job may use {shown(machine)} in several stages; name one"
            )
        return places[0]
