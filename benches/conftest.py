"""Collects each benchmark's best time, and prints the ratios that the targets are stated in."""

import pytest

SECONDS = {}

# What is compared, the two timings, and the target for the first over the second.
RATIOS = [
    *(
        (f"{decoder}: {slow} / {fast}", f"{decoder} {slow}", f"{decoder} {fast}", target)
        for decoder, scalar, reference in (("assign_first", 5, 500), ("sequence_first", 3, 150))
        for slow, fast, target in (
            ("off", "avx512", f">= {scalar}"),
            ("reference", "avx512", f">= {reference}"),
            ("off", "avx2", ""),
            ("reference", "avx2", ""),
            ("large batch, 1 threads", "large batch, 2 threads", ">= 1.6"),
            ("small batch, 1 threads", "small batch, 2 threads", ">= 1"),
            ("10000 jobs", "1000 jobs", "<= 15"),
        )
    ),
    *(
        (
            f"{name} with {rule}: off / {fast}",
            f"{name} with {rule} off",
            f"{name} with {rule} {fast}",
            target,
        )
        for rule in ("setups", "breaks", "shifts")
        for name in ("assign_first", "sequence_first", "orders")
        for fast, target in (("avx512", ">= 2.5"), ("avx2", ""), ("portable", ""))
    ),
    *(
        (
            f"{name}: three objectives / one",
            f"{name}, 3 objectives",
            f"{name}, 1 objectives",
            "<= 1.4",
        )
        for decoder in ("assign_first", "sequence_first")
        for name in (decoder, f"{decoder} with setups")
    ),
    (
        "a scenario: loop / simulate",
        "a scenario, by replace and from_sequences",
        "a scenario, by simulate",
        ">= 300",
    ),
    ("generation: pymoo / flowspan", "pymoo generation", "GA generation", ">= 500"),
    ("MILP: paper / tight", "MILP paper", "MILP tight", ">= 3"),
    (
        "two solves: in turn / on two threads",
        "solves on 1 threads",
        "solves on 2 threads",
        ">= 1.7",
    ),
    ("two solves: in turn / in two processes", "solves on 1 threads", "solves on 2 processes", ""),
    ("start to exit: flowspan solve / import numpy", "flowspan solve", "import numpy", "<= 3"),
]


@pytest.fixture(scope="session", autouse=True, params=range(3))
def lap(request):
    """Everything runs three times over, so that a slow spell cannot fall on one side of a ratio."""
    return request.param


@pytest.fixture
def measure(benchmark):
    """Times a call, and records its best time for each of `per` items under `name`."""

    def measure(name, call, per=1, rounds=None):
        benchmark(call) if rounds is None else benchmark.pedantic(call, rounds=rounds)
        SECONDS[name] = min(benchmark.stats.stats.min / per, SECONDS.get(name, float("inf")))

    return measure


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures, for each row, scenario or call")
    for name, seconds in sorted(SECONDS.items()):
        terminalreporter.write_line(f"{name:55}{1e6 * seconds:14.3f} us")
    terminalreporter.section("ratios, and their targets")
    for title, first, second, target in RATIOS:
        if first in SECONDS and second in SECONDS:
            terminalreporter.write_line(
                f"{title:72}{SECONDS[first] / SECONDS[second]:9.2f}  {target}"
            )
