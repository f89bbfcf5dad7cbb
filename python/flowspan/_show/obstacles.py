"""What stands in the way of a schedule, told from the nearest that was found."""

from __future__ import annotations

from flowspan._model.exact import as_text, from_millionths, millionths
from flowspan._model.schedule import Schedule
from flowspan._show import reasons
from flowspan._show.report import table
from flowspan._verify.check import misses
from flowspan._verify.scene import Breach

MOST_LISTED = 50
_REMEDIES = {
    "deadline": "move a hard deadline, or make it a due date, which may be missed",
    "pinned": "move a pinned start, or pin only the machine",
    "changeover": "allow a forbidden changeover, or add a job that may run in between",
}


def _row(nearest: Schedule, miss: Breach) -> list[str]:
    shop, op = nearest.instance, miss.operation
    stage, machine = shop.stage_names[op.stage], shop.machine_names[op.stage][op.machine]
    unit, own = f" {shop.time_unit}" * bool(shop.time_unit), nearest._reasons.of(op.job)
    if miss.rule == "changeover":
        line = next(line for line in nearest._lines if op in line)
        at = line.index(op)
        follows = f"follow {shop.job_names[line[at - 1].job]}" if at else "come first"
        return [shop.job_names[op.job], stage, f"may not {follows} on {machine}", ""]
    if miss.rule == "deadline" and shop.deadline is not None:
        over, rule = op.end - millionths(shop.deadline.item(op.job)), "hard deadline"
    else:
        over, rule = op.start - millionths(shop._pins[op.job, op.stage]["start"]), "pinned start"
        own = tuple(part for part in own if part.stage in shop.stage_names[: op.stage + 1])
    fault = f"misses its {rule} by {as_text(from_millionths(abs(over)))}{unit}"
    return [shop.job_names[op.job], stage, fault, reasons.longest_waits_text(own)]


def obstacles_text(nearest: Schedule) -> str:
    found = misses(nearest)
    rows = [_row(nearest, miss) for miss in found[:MOST_LISTED]]
    header = ["job", "stage", "in the way", "longest waits" * any(row[-1] for row in rows)]
    rules = {miss.rule for miss in found}
    return "\n".join(
        [
            "The nearest schedule keeps every rule but these:",
            table([header, *rows]),
            *[f"and {len(found) - MOST_LISTED:,} more"] * (len(found) > MOST_LISTED),
            "",
            *(f"You could {remedy}." for rule, remedy in _REMEDIES.items() if rule in rules),
        ]
    )
