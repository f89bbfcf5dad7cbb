"""The tables that `pytest benches` fills, and the ratios that its targets are stated in."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

DECODERS = "Decoding 30 jobs on 4 + 4 machines, for each row"
OBJECTIVES = "Several objectives, for each row"
THREADS = "Threads, for each row"
GROWTH = "Large shops, for each row"
GENERATIONS = "A generation of 100"
SCENARIOS = "Trying a plan with setups under other times, for each scenario"
CALLS = "One call"
SOLVES = "Two solves"
STARTS = "From start to exit"
MILP = "Proving 40 small shops with each formulation"
TABLES = (
    DECODERS,
    OBJECTIVES,
    THREADS,
    GROWTH,
    GENERATIONS,
    SCENARIOS,
    CALLS,
    SOLVES,
    STARTS,
    MILP,
)

Cell = tuple[str, str, str]
"""A table, a row and a column."""
Rows = list[list[str]]


class Ratio(NamedTuple):
    """The time of `first` over that of `second`. "vector" stands for the widest column."""

    title: str
    first: Cell
    second: Cell
    least: float = 0
    most: float = math.inf


def _across(title: str, table: str, row: str, first: str, second: str, **target: float) -> Ratio:
    return Ratio(f"{title}: {row}", (table, row, first), (table, row, second), **target)


def _down(title: str, table: str, first: str, second: str, **target: float) -> Ratio:
    return Ratio(title, (table, first, ""), (table, second, ""), **target)


def _ratios() -> Iterator[Ratio]:
    papers = ("assign_first", "sequence_first")
    plain = [f"plain, {decoder}" for decoder in papers]
    for row, least in zip(plain, (500, 150)):
        yield _across("Python / vector", DECODERS, row, "Python", "vector", least=least)
    with_rules = {
        f"{rules}, {decoder}": 2.5
        for rules in ("setups", "breaks", "shifts")
        for decoder in (*papers, "job orders")
    }
    for row, least in (dict(zip(plain, (5, 3))) | with_rules).items():
        yield _across("scalar / vector", DECODERS, row, "scalar", "vector", least=least)
    for row in (*plain, *(f"setups, {decoder}" for decoder in papers)):
        columns = "objectives: 3", "objectives: 1"
        yield _across("three objectives / one", OBJECTIVES, row, *columns, most=1.4)
    for decoder in papers:
        row, columns = f"{decoder}, 65,536 rows", ("threads: 1", "threads: 2")
        yield _across("one thread / two", THREADS, row, *columns, least=1.6)
    for row in papers:
        yield _across("10,000 jobs / 1,000", GROWTH, row, "10,000 jobs", "1,000 jobs", most=15)
    yield _down("a loop / simulate", SCENARIOS, "replace and from_sequences", "simulate", least=300)
    yield _down("pymoo / our GA", GENERATIONS, "pymoo around the reference", "flowspan", least=500)
    yield _down("two solves: one thread / two", SOLVES, "threads: 1", "threads: 2", least=1.7)
    yield _down("flowspan solve / import numpy", STARTS, "flowspan solve", "import numpy", most=3)
    yield _down("the paper's MILP / the tight one", MILP, "paper", "tight", least=3)


def _time(seconds: float | None) -> str:
    if seconds is None:
        return ""
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("us", 1e6)
    return f"{float(f'{seconds * scale:.3g}'):g} {unit}"


def tables(best: dict[Cell, float]) -> Iterator[tuple[str, Rows]]:
    for table in TABLES:
        rows, columns = (dict.fromkeys(c[at] for c in best if c[0] == table) for at in (1, 2))
        body = [[row, *(_time(best.get((table, row, own))) for own in columns)] for row in rows]
        yield table, [["", *columns], *body]


def headlines(best: dict[Cell, float]) -> tuple[str, Rows]:
    columns = {column for *_, column in best}
    widest = next((own for own in ("avx512", "avx2") if own in columns), "portable")
    rows = [["", "ratio", "target", ""]]
    for title, first, (table, row, column), least, most in _ratios():
        second = table, row, widest if column == "vector" else column
        if first in best and second in best:
            ratio = best[first] / best[second]
            target = f"at least {least:g}" if least else f"at most {most:g}"
            verdict = "met" if least <= ratio <= most else "MISSED"
            rows.append([title, f"{ratio:,.{0 if ratio > 100 else 2}f}", target, verdict])
    return f"Headlines, with {widest} for vector", rows


def aligned(rows: Rows) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = (
        "   ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for name, *cells in rows
    )
    return "\n".join(filter(None, lines))
