"""flowspan's MILP or GA under the peers' protocol, named by a first argument."""

from __future__ import annotations

import sys

from common import CANNOT_STATE

import flowspan as fs

METHODS = {"milp": fs.MILP(warm_start=False), "ga": fs.GA("both")}


def main(
    method: str, file: str, objective: str, seconds: str, threads: str, seed: str, out: str
) -> None:
    limits = {"time_limit": float(seconds), "threads": int(threads), "seed": int(seed)}
    if method == "milp":
        fs.solve(fs.Instance([[[1]]]), METHODS[method])  # Keeps imports off the clock.
    try:
        result = fs.solve(fs.read(file), METHODS[method], objective=objective, **limits)
    except fs.InputError:
        sys.exit(CANNOT_STATE)
    except fs.NoScheduleError:
        return
    fs.write(result.schedule, out)
    print(result.lower_bound)


if __name__ == "__main__":
    main(*sys.argv[1:])
