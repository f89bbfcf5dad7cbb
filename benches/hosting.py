"""Memory over a million calls, and how soon Ctrl-C takes effect. For Linux."""

from __future__ import annotations

import signal
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np

import flowspan as fs


def resident_kilobytes() -> int:
    return 4 * int(Path("/proc/self/statm").read_text().split()[1])


def memory_growth() -> int:
    shop, keys = fs.generate(), np.random.default_rng(1).random((1, 60))
    for calls in (50_000, 1_000_000):
        before = resident_kilobytes()
        for call in range(calls):
            fs.evaluate(shop, keys)
            if call % 1000 == 0:
                fs.solve(shop.replace(release=None), max_iterations=5)
    return resident_kilobytes() - before


def interrupt_delay(shop: fs.Instance, method: Any, after: float) -> float:
    sent = []
    threading.Timer(
        after, lambda: (sent.append(time.perf_counter()), signal.raise_signal(signal.SIGINT))
    ).start()
    try:
        fs.solve(shop, method, time_limit=60)
    except KeyboardInterrupt:
        return time.perf_counter() - sent[0]
    raise SystemExit("the run ended before the interrupt")


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    print(f"resident memory grew by {memory_growth()} kB over a million calls")
    small = fs.generate(25, (3, 3), kind="correlated", setups=True)
    large = fs.generate(100_000, (10, 10), kind="correlated")
    methods = (fs.Search(), fs.GA())
    for shop, method in [*((s, m) for s in (small, large) for m in methods), (small, fs.MILP())]:
        delay = max(interrupt_delay(shop, method, after) for after in (0.1, 0.4, 1.1))
        print(f"Ctrl-C, {type(method).__name__} at {shop.jobs:,} jobs: {1e3 * delay:.0f} ms")


if __name__ == "__main__":
    main()
