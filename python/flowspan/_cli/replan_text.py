"""The terminal's answer to a replan: what to do now, what has changed, and then the plan."""

from __future__ import annotations

from collections.abc import Iterable

from flowspan._model.clock import moment_text
from flowspan._model.exact import as_text
from flowspan._replanning.report import FATES, Move, Replan
from flowspan._show.marks import change_tables
from flowspan._show.report import plan_text, summary_rows, table

_ACTIONS = {"setup": "set up for", "process": "start"}


def _listed(title: str, rows: list[list[str]]) -> str:
    return f"{title}:\n{table(rows)}" if rows else f"{title}: nothing"


def _moves(replan: Replan, moves: Iterable[Move]) -> list[list[str]]:
    def place(machine: str | None, start: float | None, otherwise: str) -> str:
        shop = replan.schedule.instance
        return otherwise if start is None else f"{machine} at {moment_text(shop, start)}"

    return [
        [
            move.job,
            move.stage,
            place(move.old_machine, move.old_start, "new"),
            "->",
            place(move.new_machine, move.new_start, "cancelled"),
        ]
        for move in moves
    ]


def _lateness(replan: Replan) -> list[list[str]]:
    header, *rows = next(iter(change_tables(replan.schedule).values()))
    texts = [[cell if isinstance(cell, str) else as_text(cell) for cell in row] for row in rows]
    return [header, *texts] if texts else []


def _unmoved(replan: Replan) -> str:
    if replan.unmoved_objective is None:
        return "no plan"
    count = replan.unmoved_breaches
    breach = f", but {count} job{'s' * (count > 1)} under way would wait too long"
    return as_text(replan.unmoved_objective) + breach * bool(count)


def replan_text(replan: Replan, readings: list[str]) -> str:
    """`readings` say what the files were taken for."""
    shop, displaced = replan.schedule.instance, set(replan.displaced)
    orders = [
        [own.stage, own.machine, f"{_ACTIONS[own.action]} {own.job}"] for own in replan.start_now
    ]
    affected = [
        [job, stage, FATES[rule].rsplit(" ", 1)[0].rstrip(",")]
        for job, stage, rule in replan.affected
    ]
    summary = summary_rows(replan)
    summary[1][1] += ", for any number of moves"
    summary[1:1] = [["with no move", _unmoved(replan)], ["moves", str(replan.moves)]]
    rest = _moves(replan, (move for move in replan.moved if move not in displaced))
    return "\n\n".join(
        [
            _listed("start now", orders),
            *[_listed("rules that cannot be kept", affected)] * bool(affected),
            *[_listed("lateness that has changed", _lateness(replan))] * (shop.due is not None),
            _listed("moved to another machine or order", _moves(replan, replan.displaced)),
            table(summary),
            _listed("new, cancelled or only retimed", rest),
            *readings,
            plan_text(replan.schedule),
        ]
    )
