"""Lays routes that differ in order, or return to a stage, along one line of stages."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from flowspan._formats.shop.draft import Draft, Spot
from flowspan._formats.shop.machine_cells import machine_list
from flowspan._formats.tables.cells import Cells
from flowspan._formats.tables.table import Row, Table, and_more
from flowspan._formats.words import is_word
from flowspan._model.arrays import Floats, Ints
from flowspan._model.errors import InputError, shown
from flowspan._model.names import folded
from flowspan._model.sizes import MAX_STAGES

Route = tuple[int, ...]

_AS_VISIT = "this is read as a second visit; a column 'seq' confirms that"
_AS_CHOICE = (
    "this row counts as another choice of machine; if it is a further step, number the steps in a "
    "column 'seq'"
)


class Steps(NamedTuple):
    """The rows of a long table or of routings, each a choice of machines for one step."""

    table: Table
    rows: Sequence[Row]
    owners: Ints
    """The keys of `Draft.routes`."""
    stages: Ints
    numbers: Floats | None
    machines: Callable[[int], Collection[Spot]]


def step_numbers(cells: Cells, table: Table, rows: Sequence[Row], owners: Ints) -> Floats | None:
    """`None` if the column rather counts the table's rows, or ranks its jobs."""
    if "step_number" not in table.roles:
        return None
    numbers = np.array(cells.column(table, rows, table.roles["step_number"], "number"), float)
    numbers[np.isin(owners, owners[np.isnan(numbers)])] = -1
    owned = len(set(owners.tolist()))
    counts_rows = owned > 1 and bool((np.diff(numbers) == 1).all())
    ranks = len(set(zip(owners.tolist(), numbers.tolist()))) == owned
    return None if counts_rows or ranks else numbers


def stages_of_machines(
    draft: Draft, table: Table, rows: Sequence[Row], owners: Ints, numbers: Floats
) -> list[str]:
    """For a table without stages: machines that are ever choices for one step make a stage."""
    table.require("machine")
    texts = table.names(rows, "machine")
    known = set(map(folded, texts))
    is_plural = is_word("machines", table.headers[table.roles["machine"]])
    names: dict[str, list[str]] = {}
    groups: dict[str, dict[str, str]] = {}
    firsts: dict[tuple[int, float], str] = {}
    for (index, _), text, *step in zip(rows, texts, owners.tolist(), numbers.tolist()):
        if text not in names:
            place, others = table.sheet.place(index), known - {folded(text)}
            names[text] = machine_list(draft, place, text, others, is_plural)
        first = firsts.setdefault((step[0], step[1]), names[text][0])
        group = groups.setdefault(folded(first), {folded(first): first})
        for name in names[text]:
            if (other := groups.get(folded(name))) is not group:
                group |= other or {folded(name): name}
                groups |= dict.fromkeys(group, group)
    titles = {text: list(groups[folded(own[0])].values()) for text, own in names.items()}
    return [
        " or ".join(titles[text][:3]) + " or others" * (len(titles[text]) > 3) for text in texts
    ]


def _visits(draft: Draft, steps: Steps) -> tuple[dict[int, list[int]], Ints]:
    """Each owner's stages in turn, and for each row which of its owner's visits it is part of."""
    numbers = np.full(len(steps.rows), -1.0) if steps.numbers is None else steps.numbers
    order = np.lexsort([numbers, steps.owners])
    keys = np.stack([steps.owners[order], steps.stages[order], numbers[order]])
    begins = np.flatnonzero(np.diff(keys, prepend=np.nan).any(axis=0)).tolist()
    routes: dict[int, list[int]] = {}
    seen: dict[tuple[float, ...], tuple[int, int, int]] = {}
    visits, doubts = [], defaultdict[str, list[int]](list)
    for begin, end, key in zip(begins, [*begins[1:], len(order)], zip(*keys[:, begins].tolist())):
        route, earlier = routes.setdefault(int(key[0]), []), seen.get(key)
        if earlier is None or (
            key[2] < 0
            and _is_return(steps, order[earlier[1] : earlier[2]], order[begin:end], doubts)
        ):
            earlier = seen[key] = len(route), begin, end
            route.append(int(key[1]))
        visits.append(earlier[0])
    for reading, rows in doubts.items():
        draft.doubt(
            f"{steps.table.sheet.place(steps.rows[min(rows)][0])}{and_more(len(rows))}: the route "
            f"is back in an earlier stage, {shown(draft.stages.names[steps.stages[min(rows)]])}, "
            f"and {reading}"
        )
    of_row = np.empty(len(order), np.int64)
    of_row[order] = np.repeat(visits, np.diff([*begins, len(order)]))
    return routes, of_row


def _is_return(steps: Steps, earlier: Ints, later: Ints, doubts: dict[str, list[int]]) -> bool:
    """Without step numbers, only a machine that stands twice shows a second visit."""
    before = {spot for at in earlier.tolist() for spot in steps.machines(at)}
    at = later.item(0)
    if before.isdisjoint(steps.machines(at)):
        if steps.owners[at - 1] == steps.owners[at]:
            doubts[_AS_CHOICE].append(at)
        return False
    if _is_pasted_again(steps, earlier, at):
        return False
    doubts[_AS_VISIT].append(at)
    return True


def _is_pasted_again(steps: Steps, earlier: Ints, at: int) -> bool:
    """Whether a row only repeats another: away from its owner's rows, or along with them all."""
    if all(steps.rows[row][1] != steps.rows[at][1] for row in earlier.tolist()):
        return False
    owner, first, last = steps.owners[at], at, at
    while first and steps.owners[first - 1] == owner:
        first -= 1
    while last + 1 < len(steps.rows) and steps.owners[last + 1] == owner:
        last += 1
    counts = Counter(tuple(row) for _, row in steps.rows[first : last + 1])
    return first > earlier.item(0) or min(counts.values()) > 1


def common_line(routes: Collection[Route]) -> list[int]:
    """A short common supersequence. A stage that no route needs only later goes first."""
    line: list[int] = []
    while (routes := [route for route in routes if route]) and len(line) <= MAX_STAGES:
        later = {stage for route in routes for stage in route[1:] if stage != route[0]}
        urgency = Counter[int]()
        for route in routes:
            urgency[route[0]] += len(route) ** 2
        line.append(max(urgency, key=lambda stage: (stage not in later, urgency[stage])))
        routes = [route[route[0] == line[-1] :] for route in routes]
    return line


def _along(line: list[int], works: list[int], route: Route) -> list[int] | None:
    """The first stages of the line that do the route's work, in turn."""
    rest = zip(line, works)
    found = [next((stage for stage, work in rest if work == own), -1) for own in route]
    return None if -1 in found else found


def lay_out(draft: Draft, steps: Steps, names_stages: bool) -> Ints:
    """Notes the routes, and gives each row's stage. A further visit is to a copy of the stage."""
    routes, visit = _visits(draft, steps)
    distinct = list(dict.fromkeys(map(tuple, routes.values())))
    returns = any(len(set(route)) < len(route) for route in distinct)
    is_settled = bool(draft.stated_stages) or len(draft.listed_stages) == len(draft.stages.names)
    if draft.joins is not None:
        line = list(range(draft.joins.stages))
        works = [draft.original_of(stage) for stage in line]
        is_needed = returns or (steps.numbers is not None and line != works)
    else:
        line = works = common_line(distinct)
        crosses = len(set(line)) < len(line)
        is_free = not is_settled or (steps.numbers is not None and not draft.stated_stages)
        is_needed = returns or (crosses and is_free) or not names_stages
        if crosses and not returns and steps.numbers is None and not draft.stated_stages:
            _doubt_crossing(draft, steps.table, is_needed)
    if not is_needed:
        draft.routes |= routes
        return steps.stages
    _doubt_line_numbers(draft, steps)
    place = steps.table.sheet.place()
    if draft.joins is None:
        line = [draft.copy_stage(place, s) if s in works[:at] else s for at, s in enumerate(works)]
        draft.line = line + [stage for stage in draft.listed_stages if stage not in line]
        if line != works:
            names = ", ".join(draft.stages.names[stage] for stage in line[:12])
            draft.notes.append(
                f"the routes are laid along a line whose repeated stages share their machines: "
                f"{names}{', ...' * (len(line) > 12)}"
            )
    laid = {route: _along(line, works, route) for route in distinct}
    for owner, route in routes.items():
        if (own := laid[tuple(route)]) is None:
            row = steps.rows[np.flatnonzero(steps.owners == owner)[0]]
            raise InputError(
                f"{steps.table.sheet.place(row[0])}: this route does not fit along the plan's "
                "stages; add the job to the shop's tables, and solve anew"
            )
        draft.routes[owner] = own
    return np.array([draft.routes[o][at] for o, at in zip(steps.owners.tolist(), visit.tolist())])


def _doubt_line_numbers(draft: Draft, steps: Steps) -> None:
    """A column of 1, 2, 3 may count each job's rows, choices of machine and all."""
    is_same_owner = np.diff(steps.owners) == 0
    if steps.numbers is None or (np.diff(steps.numbers)[is_same_owner] != 1).any():
        return
    for at in np.flatnonzero(is_same_owner & (np.diff(steps.stages) == 0)).tolist():
        if set(steps.machines(at)).isdisjoint(steps.machines(at + 1)):
            draft.doubt(
                f"{steps.table.sheet.place(steps.rows[at + 1][0])} is read as a further step in "
                f"stage {shown(draft.stages.names[steps.stages[at]])}; if it is another choice of "
                "machine, give both rows one number, and if not, number the steps 10, 20, 30"
            )
            return


def _doubt_crossing(draft: Draft, table: Table, follows_rows: bool) -> None:
    what = f"{table.sheet.place()}: the rows list the stages in different orders"
    if follows_rows:
        draft.doubt(
            f"{what}, and each route follows its own rows; a column 'seq' confirms that, and "
            "--stages 'FIRST,SECOND,...' gives all one order"
        )
    elif "product" in table.roles:
        draft.doubt(
            f"{what}, and all follow the table of machines; for routes of their own, number the "
            "steps in a column 'seq'"
        )
