"""The tables of machines, jobs, setups, crews and breaks."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from flowspan._formats.shop.draft import Draft, Facts, Register
from flowspan._formats.shop.job_tables import JOB_COLUMNS, note_job_facts, note_ready
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.headers import Table, key_of, split_unit
from flowspan._model.errors import InputError, shown
from flowspan._model.sizes import check_size

_NO_PREVIOUS_JOB = {"", "start", "initial", "none"}


def _note_crews(
    draft: Draft, cells: Cells, table: Table, index: int, row: list[Any], stage: int
) -> None:
    crews = cells.value(table, index, row, table.roles["crews"], "number")
    if crews is not None:
        if crews < 1 or crews % 1:
            place = table.place(index, table.roles["crews"])
            raise InputError(f"{place} is {crews:g}; give a whole number of 1 or more, or a blank")
        what = f"the crews of stage {shown(draft.stages.names[stage])}"
        draft.crews.note(stage, int(crews), table.sheet.place(index), what)


def read_machines(draft: Draft, cells: Cells, table: Table) -> None:
    """With a stage column this lists the machines. Without, it only adds ready times."""
    table.require("machine")
    for index, row in table.rows():
        place, name = table.sheet.place(index), table.name(index, row, "machine")
        if "stage" in table.roles:
            at = draft.add_machine(place, table.name(index, row, "stage"), name)
            draft.listed_stages += {at[0]}.difference(draft.listed_stages)
        else:
            [at] = draft.find_machines(place, "", name)
        note_ready(draft, cells, table, index, row, at)
        if "crews" in table.roles:
            _note_crews(draft, cells, table, index, row, at[0])
    table.warn_of_unused(["stage", "machine", "ready", "crews"])


def read_jobs(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("job")
    for index, row in table.rows():
        job = draft.jobs.find(table.sheet.place(index), table.name(index, row, "job"))
        note_job_facts(draft, cells, table, index, row, job)
    table.warn_of_unused(["job", "family", *JOB_COLUMNS])


def read_crews(draft: Draft, cells: Cells, table: Table) -> None:
    table.require("stage", "crews")
    for index, row in table.rows():
        stage = draft.stages.find(table.sheet.place(index), table.name(index, row, "stage"))
        _note_crews(draft, cells, table, index, row, stage)
    table.warn_of_unused(["stage", "crews"])


def _scope(
    draft: Draft, table: Table, index: int, row: list[Any]
) -> tuple[list[tuple[int, int]], bool]:
    """The machines that a row speaks of, and whether it names one."""
    stage, machine = (
        table.name(index, row, role, is_needed=False) for role in ("stage", "machine")
    )
    return draft.find_machines(table.sheet.place(index), stage, machine), bool(machine)


def _also_called(table: Table, **synonyms: str) -> None:
    for synonym, role in synonyms.items():
        if synonym in table.roles and role not in table.roles:
            table.roles[role] = table.roles.pop(synonym)


def read_breaks(draft: Draft, cells: Cells, table: Table) -> None:
    _also_called(table, start="from", end="to")
    table.require("from", "to")
    for index, row in table.rows():
        begin, end = (
            cells.value(table, index, row, table.roles[r], "break") for r in ("from", "to")
        )
        if begin is None or end is None or end < begin:
            raise InputError(
                f"{table.sheet.place(index)} is no period; give a from, and a later to"
            )
        if begin == end and cells.start is not None:
            message = "ends as it begins; a whole day runs until the next day's date"
            warnings.warn(f"{table.sheet.place(index)}: the break {message}", stacklevel=2)
        for at in _scope(draft, table, index, row)[0] if end >= 0 else ():
            draft.breaks.setdefault(at, []).append([max(begin, 0), end])
    table.warn_of_unused(["stage", "machine", "from", "to"])


def _changeovers(table: Table) -> Iterator[tuple[int, list[Any], str, int]]:
    """Each row, target family and column: from a list of pairs, or a matrix with a column each."""
    _also_called(table, setup="time")
    is_list = {"to", "time"} <= table.roles.keys()
    if "from" not in table.roles and not is_list:
        _also_called(table, family="from", job="from")
    table.require("from")
    fixed = {table.roles.get(role) for role in ("stage", "machine", "from")}
    targets = {
        at: split_unit(name)[0] for at, name in enumerate(table.headers) if name and at not in fixed
    }
    if is_list:
        table.warn_of_unused(["stage", "machine", "from", "to", "time"])
    for index, row in table.rows():
        if is_list:
            yield index, row, table.name(index, row, "to"), table.roles["time"]
        else:
            yield from ((index, row, name, at) for at, name in targets.items())


def read_setups(draft: Draft, cells: Cells, table: Table) -> None:
    """A pair that is not listed takes no time. A row for one machine overrides its stage's."""
    has_families, facts, scopes = bool(draft.of_job["family"]), Facts(), {}
    used = [
        draft.families.names[draft.family_of(job)]
        for job in range(len(draft.jobs.names))
        if has_families
    ]
    listed = Register("family", len(draft.jobs.names) + 100_000) if has_families else draft.jobs
    look_up = listed.add if has_families else listed.find
    for index, row, target, column in _changeovers(table):
        place, source = table.sheet.place(index), table.name(index, row, "from", is_needed=False)
        if index not in scopes:
            machines, is_named = _scope(draft, table, index, row)
            scopes[index] = (
                machines if is_named else dict.fromkeys((stage, None) for stage, _ in machines)
            )
        if key_of(source) not in _NO_PREVIOUS_JOB and table.roles.get("time") == column:
            look_up(place, source)
        to = look_up(place, target)
        time = cells.value(table, index, row, column, "duration")
        for at in scopes[index] if time is not None else ():
            facts.note((*at, source, to), time, place, f"the setup from {source!r} to {target!r}")
    sources = {key[2]: place for key, (_, place) in facts.items()}
    known = {key_of(name) for name in (*listed.names, *used)}
    rows = {
        name: None if key_of(name) in _NO_PREVIOUS_JOB - known or not name else look_up(place, name)
        for name, place in sources.items()
    }
    if has_families:
        _refuse_strangers(table, listed.names, {to for *_, to in facts}, set(used))
        for name in dict.fromkeys(used):
            if listed.get(name) is None and len(set(used)) > 1:
                raise InputError(
                    f"{table.sheet.place()} never names the family {shown(name)}; add its setups"
                )
            listed.add(table.sheet.place(), name)
        draft.families = listed
    _fill_tables(draft, facts, rows, len(listed.names))


def _refuse_strangers(table: Table, names: list[str], targets: set[int], used: set[str]) -> None:
    """Families that no job has are kept for later jobs, unless they look like a mistake."""
    keys = set(map(key_of, used))
    if targets and not keys & {key_of(names[to]) for to in targets}:
        raise InputError(
            f"{table.sheet.place()} has no changeover to any job's family; give the columns "
            "from, to and time, or a column for each family"
        )
    for name in (name for name in names if key_of(name) not in keys and name.isalpha()):
        for near in difflib.get_close_matches(name, list(used)[:200], 1, 0.75):
            message = f"no job has the family {shown(name)}; did you mean {shown(near)}?"
            warnings.warn(f"{table.sheet.place()}: {message}", stacklevel=2)


def _fill_tables(draft: Draft, facts: Facts, rows: dict[str, int | None], side: int) -> None:
    shapes: dict[tuple[int, str], tuple[int, ...]] = {}
    for stage, machine, source, _ in facts:
        key, shape = ("initial_setup", (side,)) if rows[source] is None else ("setup", (side, side))
        own = () if machine is None else (len(draft.machines[stage].names),)
        shapes[stage, key] = max(shapes.get((stage, key), ()), (*own, *shape), key=len)
    counts = [len(stage.names) for stage in draft.machines]
    check_size(len(draft.jobs.names), counts, sum(int(np.prod(shape)) for shape in shapes.values()))
    for (stage, key), sides in shapes.items():
        draft.setups.setdefault(stage, {})[key] = np.zeros(sides)
    agreed = Facts()
    for (stage, machine, source, to), (time, place) in sorted(
        facts.items(), key=lambda f: f[0][1] is not None
    ):
        agreed.note((stage, machine, rows[source], to), time, place, f"a setup from {source!r}")
        key, at = (
            ("initial_setup", (to,)) if rows[source] is None else ("setup", (rows[source], to))
        )
        draft.setups[stage][key][(... if machine is None else machine, *at)] = time
