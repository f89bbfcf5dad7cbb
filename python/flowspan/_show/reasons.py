"""Why jobs are late, in words."""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np

from flowspan._model.bottleneck import fullest_stage
from flowspan._model.exact import as_text, from_millionths, millionths, plain
from flowspan._model.measures import job_ends
from flowspan._model.names import Directories
from flowspan._model.reasons import Cause, Reason
from flowspan._model.schedule import Schedule
from flowspan._show.printable import printable
from flowspan._show.report import table

HEADINGS: dict[Cause, str] = {
    "work": "work",
    "setup": "setups",
    "transfer": "transfer",
    "off shift": "off shift",
    "break": "breaks",
    "machine": "waiting for a machine",
    "crew": "waiting for a crew",
    "load": "waiting for its load",
    "idle": "planned idle",
}
_PHRASES: dict[Cause, str] = {
    "work": "work on {}",
    "setup": "setup of {}",
    "transfer": "transfer",
    "off shift": "{} off shift",
    "break": "{} stopped",
    "machine": "waiting for {}",
    "crew": "waiting for a crew at {}",
    "load": "waiting for the rest of its load on {}",
    "idle": "planned idle before {}",
}


def phrase(reason: Reason) -> str:
    return _PHRASES[reason.cause].format(reason.machine)


def longest_waits(reasons: Sequence[Reason]) -> list[Reason]:
    """Longest first, and without the job's own work, setups and transfers."""
    waits = (reason for reason in reasons if reason.cause not in ("work", "setup", "transfer"))
    return sorted(waits, key=lambda reason: -reason.time)


def total(reasons: Sequence[Reason]) -> float:
    return from_millionths(sum(millionths(reason.time) for reason in reasons))


def latest_first(schedule: Schedule) -> list[int]:
    """All jobs, by how late they are, and then by their ends."""
    late = np.nan_to_num(schedule.lateness).clip(0)
    jobs: list[int] = np.lexsort([-job_ends(schedule), -late]).tolist()
    return jobs


def _chosen(schedule: Schedule, names: Sequence[str]) -> list[int]:
    if names:
        directory = Directories(schedule.instance).jobs
        return [directory.find("JOB", name) for name in names]
    jobs = latest_first(schedule)
    return [job for job in jobs if schedule.lateness[job] > 0] or jobs[:1]


def text(schedule: Schedule, names: Sequence[str]) -> str:
    shop = schedule.instance
    unit = f" {shop.time_unit}" * bool(shop.time_unit)
    stage, share = fullest_stage(shop, schedule.machine_use)
    verdict = f"it is the fullest, at {share:.0%} of its hours"
    parts = [printable(f"Stage {shop.stage_names[stage]} holds the plan back: {verdict}.")]
    if not names and not (schedule.lateness > 0).any():
        parts.append("No job is late, so here is the last to end.")
    for job in _chosen(schedule, names):
        reasons, late = schedule._reasons.of(job), schedule.lateness.item(job)
        title = f"Job {shop.job_names[job]} takes {as_text(total(reasons))}{unit} from its release"
        title += f", and is {as_text(late)}{unit} late" if late > 0 else ""
        rows = [[reason.stage, phrase(reason), as_text(reason.time)] for reason in reasons]
        parts.append(f"{printable(title)}:\n{table(rows)}")
    return "\n\n".join(parts)


def as_json(schedule: Schedule, names: Sequence[str]) -> str:
    def entry(job: int) -> dict[str, object]:
        late = schedule.lateness.item(job)
        return {
            "job": schedule.instance.job_names[job],
            "lateness": None if late != late else plain(late),
            "reasons": [reason._asdict() for reason in schedule._reasons.of(job)],
        }

    jobs = list(map(entry, _chosen(schedule, names)))
    return json.dumps({"bottleneck": schedule.bottleneck, "jobs": jobs})
