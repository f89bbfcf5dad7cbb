"""A floor that is replanned twice a day through a workbook: do the file and the time stay level?"""

from __future__ import annotations

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.floor import simulate

PERIODS = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=250)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        history = simulate(arguments.days, Path(folder), arguments.seed)
    print("Every plan was valid, and true to the floor. Medians:")
    print("| days | jobs | workbook | read, replan and write |\n|" + " --- |" * 4)
    step = len(history) // PERIODS
    for first in range(0, step * PERIODS, step):
        jobs, size, seconds = map(statistics.median, zip(*history[first : first + step]))
        days = f"{first // 2 + 1} to {(first + step) // 2}"
        print(f"| {days} | {jobs:.0f} | {size / 1000:.1f} kB | {seconds * 1000:.0f} ms |")


if __name__ == "__main__":
    main()
