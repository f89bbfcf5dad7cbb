"""Reading and writing the tables of 10,000 jobs. `--largest` writes and reads a plan of 100,000."""

from __future__ import annotations

import argparse
import itertools
import random
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import flowspan as fs

READ_TARGET, WRITE_TARGET = 2.0, 4.0


def shops(jobs: int) -> dict[str, fs.Instance]:
    dated = fs.generate(jobs, (10, 10), kind="unrelated", due_dates=True)
    return {
        "4 + 4 machines": fs.generate(jobs, (4, 4)),
        "10 + 10 machines, dates": dated.replace(plan_start="2027-01-04", time_unit="minutes"),
    }


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def read_back(book: Path, plan: fs.Schedule) -> float:
    started = time.perf_counter()
    copy = fs.read_schedule(book)
    taken = time.perf_counter() - started
    assert copy == plan
    return taken


def measure(shop: fs.Instance, folder: Path, repeats: int) -> list[float]:
    """The best of each. Every write has a new plan, since a plan keeps what it has worked out."""
    table, book = folder / "shop.csv", folder / "plan.xlsx"
    fs.write(shop.replace(plan_start=None), table)
    plans = [fs.decode_order(shop.replace(), range(shop.jobs)) for _ in range(repeats)]
    return [
        min(seconds(partial(fs.read, table)) for _ in plans),
        min(seconds(partial(fs.write, plan, book)) for plan in plans),
        read_back(book, plans[0]),
    ]


def measure_orders(folder: Path) -> list[float]:
    """10,000 orders for 1,000 products, on 4 + 4 machines."""
    draw, orders, routings = random.Random(0), folder / "orders.csv", folder / "routings.csv"
    rows = (f"J{job},P{draw.randrange(1000)},{draw.randint(100, 900)}" for job in range(10_000))
    orders.write_text("\n".join(["job,product,quantity", *rows]))
    places = itertools.product(range(1000), "AB", range(4))
    rows = (f"P{at},{stage},{stage}{k},{draw.randint(200, 900)}" for at, stage, k in places)
    routings.write_text("\n".join(["product,stage,machine,pieces an hour", *rows]))
    read, book = partial(fs.read, orders, routings=routings), folder / "plan.xlsx"
    plan = fs.decode_order(read(), range(10_000))
    return [seconds(read), seconds(partial(fs.write, plan, book)), read_back(book, plan)]


def largest() -> None:
    plan = fs.decode_order(shops(100_000).popitem()[1], range(100_000))
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder) / "plan.xlsx"
        print(
            f"100,000 jobs: written in {seconds(partial(fs.write, plan, book)):.0f} s", flush=True
        )
        print(f"and read back in {read_back(book, plan):.0f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", action="store_true")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if arguments.largest:
        return largest()
    print(f"Targets: {READ_TARGET:g} s to read, and {WRITE_TARGET:g} s to write.")
    print("| shop | read a long CSV | write the plan as xlsx | read that back |\n|" + " --- |" * 4)
    ways: dict[str, Callable[[Path], list[float]]] = {
        name: partial(measure, shop, repeats=arguments.repeats)
        for name, shop in shops(10_000).items()
    }
    for name, way in (ways | {"orders for 1,000 products": measure_orders}).items():
        with tempfile.TemporaryDirectory() as folder:
            found = way(Path(folder))
        print(f"| {name} | " + " | ".join(f"{value:.2f} s" for value in found) + " |", flush=True)


if __name__ == "__main__":
    main()
