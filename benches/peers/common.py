"""The protocol of a peer: `python PEER.py INSTANCE OBJECTIVE SECONDS THREADS SEED OUT`.

A peer writes its schedule to OUT, or nothing if it found none, and prints its lower bound. It
exits with 3 if it cannot state the instance. It never imports flowspan, whose HiGHS cannot share
a process with some versions of OR-Tools.
"""

from __future__ import annotations

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CANNOT_STATE = 3


@dataclass
class Task:
    data: dict[str, Any]
    objective: str
    seconds: float
    threads: int
    seed: int
    out: Path

    @classmethod
    def from_arguments(cls) -> Task:
        file, objective, seconds, threads, seed, out = sys.argv[1:]
        data = json.loads(Path(file).read_text())
        if objective not in ("makespan", "total_tardiness") or data.get("breaks"):
            sys.exit(CANNOT_STATE)
        return cls(data, objective, float(seconds), int(threads), int(seed), Path(out))

    @property
    def jobs(self) -> range:
        return range(len(self.data["times"][0]))

    def options(self, job: int, stage: int) -> dict[int, int]:
        row = self.data["times"][stage][job]
        return {machine: time for machine, time in enumerate(row) if time is not None}

    def of_job(self, key: str, job: int, default: int | None) -> Any:
        return self.data[key][job] if key in self.data else default

    def ready(self, stage: int, machine: int) -> int:
        return self.data["ready"][stage][machine] if "ready" in self.data else 0

    def setup(self, stage: int, machine: int, previous: int | None, job: int) -> int:
        tables = self.data.get("initial_setup" if previous is None else "setup")
        if not tables or tables[stage] is None:
            return 0
        families = [self.of_job("family", one, one) for one in (previous, job) if one is not None]
        table = probe = tables[stage]
        for _ in families:
            probe = probe[0]
        for index in [machine] * isinstance(probe, list) + families:
            table = table[index]
        return table

    def finish(self, operations: list[dict[str, int]], bound: float) -> None:
        self.out.write_text(json.dumps({"operations": operations}))
        print(bound)
