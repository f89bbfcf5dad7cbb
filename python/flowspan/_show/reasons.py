"""Why jobs are late, in words."""

from __future__ import annotations

import json
from collections.abc import Sequence

from flowspan._model.bottleneck import fullest_stage
from flowspan._model.exact import as_text, from_millionths, millionths, plain
from flowspan._model.instance import Instance
from flowspan._model.names import Directories, Directory
from flowspan._model.reasons import Cause, Reason
from flowspan._model.schedule import Schedule
from flowspan._show.orders import (
    Order,
    has_lots,
    late_orders,
    latest_first,
    orders_by_job,
    orders_of,
)
from flowspan._show.printable import printable
from flowspan._show.report import table
from flowspan._show.resource_use import scarcest

WAITS_LISTED = 3
_HEADINGS: dict[Cause, str] = {
    "work": "work",
    "setup": "setups",
    "transfer": "transfer",
    "off shift": "off shift",
    "break": "breaks",
    "machine": "waiting for a machine",
    "crew": "waiting for a crew",
    "load": "waiting for its load",
    "resource": "waiting for a resource",
    "job": "waiting for another job",
    "pin": "waiting for a pinned start",
    "idle": "planned idle",
}
_FIELDS: dict[Cause, str] = {"resource": "needs", "job": "after", "pin": "pinned"}
"""What a shop must have for such a cause to arise."""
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
    "resource": "waiting for {} to be free",
    "job": "waiting for job {}",
    "pin": "waiting for a pinned start on {}",
}


def headings(shop: Instance) -> dict[Cause, str]:
    """Without those of ties that the shop does not have."""
    absent = {cause for cause, field in _FIELDS.items() if field not in shop._fields}
    return {cause: heading for cause, heading in _HEADINGS.items() if cause not in absent}


def phrase(reason: Reason) -> str:
    return _PHRASES[reason.cause].format(reason.machine)


def longest_waits(reasons: Sequence[Reason]) -> list[Reason]:
    """Longest first, and without the job's own work, setups and transfers."""
    waits = (reason for reason in reasons if reason.cause not in ("work", "setup", "transfer"))
    return sorted(waits, key=lambda reason: -reason.time)


def total(reasons: Sequence[Reason]) -> float:
    return from_millionths(sum(millionths(reason.time) for reason in reasons))


def longest_waits_text(reasons: Sequence[Reason]) -> str:
    longest = longest_waits(reasons)[:WAITS_LISTED]
    return "; ".join(f"{phrase(r)} ({as_text(r.time)})" for r in longest) or "its own work"


def _chosen(schedule: Schedule, names: Sequence[str]) -> list[int]:
    """An order's last lot stands for it."""
    if not names:
        return [order.last for order in late_orders(schedule) or latest_first(schedule)[:1]]
    shop = schedule.instance
    split = [order for order in orders_of(schedule) if shop.lot_of[order.last] is not None]
    jobs, orders = Directories(shop).jobs, Directory("order", [order.name for order in split])

    def find(name: str) -> int:
        at = None if name in shop.job_names else orders.get(name)
        return jobs.find("JOB", name) if at is None else split[at].last

    return list(map(find, names))


def _verdict(schedule: Schedule) -> str:
    shop = schedule.instance
    stage, share = fullest_stage(shop, schedule.machine_use)
    name, fullness = shop.stage_names[stage], f"at {share:.0%} of its hours"
    if use := scarcest(schedule):
        return (
            f"Resource {use.name} holds the plan back: it is {use.share:.0%} used. "
            f"The fullest stage is {name}, {fullness}."
        )
    return f"Stage {name} holds the plan back: it is the fullest, {fullness}."


def _title(schedule: Schedule, job: int, order: Order) -> str:
    shop = schedule.instance
    unit, name = f" {shop.time_unit}" * bool(shop.time_unit), shop.job_names[job]
    takes = f"takes {as_text(total(schedule._reasons.of(job)))}{unit} from its release"
    late = f"is {as_text(order.late_by)}{unit} late"
    if shop.lot_of[job] is None:
        return f"Job {name} {takes}" + f", and {late}" * bool(order.late_by)
    if job != order.last:
        return f"Lot {name} of order {order.name} {takes}" + f"; the order {late}" * bool(
            order.late_by
        )
    late = f", and {late}" * bool(order.late_by)
    return f"Order {order.name} {takes}{late}. Its last lot is {name}"


def text(schedule: Schedule, names: Sequence[str]) -> str:
    parts, orders = [printable(_verdict(schedule))], orders_by_job(schedule)
    if not names and not late_orders(schedule):
        noun = "order" if has_lots(schedule.instance) else "job"
        parts.append(f"No {noun} is late, so here is the last to end.")
    for job in _chosen(schedule, names):
        rows = [[own.stage, phrase(own), as_text(own.time)] for own in schedule._reasons.of(job)]
        parts.append(f"{printable(_title(schedule, job, orders[job]))}:\n{table(rows)}")
    return "\n\n".join(parts)


def as_json(schedule: Schedule, names: Sequence[str]) -> str:
    shop, orders = schedule.instance, orders_by_job(schedule)

    def number(lateness: float) -> float | None:
        return None if lateness != lateness else plain(lateness)

    def entry(job: int) -> dict[str, object]:
        order = {"order": orders[job].name, "order_lateness": number(orders[job].lateness)}
        return {
            "job": shop.job_names[job],
            "lateness": number(schedule.lateness.item(job)),
            **(order if has_lots(shop) else {}),
            "reasons": [reason._asdict() for reason in schedule._reasons.of(job)],
        }

    document: dict[str, object] = {"bottleneck": schedule.bottleneck}
    if shop.resources:
        use = scarcest(schedule)
        document["bottleneck_resource"] = use.name if use else None
    return json.dumps(document | {"jobs": list(map(entry, _chosen(schedule, names)))})
