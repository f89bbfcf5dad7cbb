"""Keeps each benchmark's best time, and prints the tables of figures.py."""

import pytest

import figures

BEST = {}


@pytest.fixture(scope="session", autouse=True, params=range(3))
def lap(request):
    """Everything runs three times over, so that a slow spell cannot fall on one side of a ratio."""
    return request.param


@pytest.fixture
def measure(benchmark):
    """Times a call that handles `per` items. `cell` is the figure's table, row and column."""

    def measure(cell, call, per=1, rounds=None):
        benchmark.group, benchmark.extra_info["items"] = cell[0], per
        benchmark(call) if rounds is None else benchmark.pedantic(call, rounds=rounds)
        BEST[cell] = min(benchmark.stats.stats.min / per, BEST.get(cell, float("inf")))

    return measure


def pytest_terminal_summary(terminalreporter):
    for title, rows in (*figures.tables(BEST), figures.headlines(BEST)):
        if rows[1:]:
            terminalreporter.section(title)
            terminalreporter.write_line(figures.aligned(rows))
