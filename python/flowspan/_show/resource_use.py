"""How much of each resource a schedule holds, and when."""

from __future__ import annotations

from typing import NamedTuple

from flowspan._model.bottleneck import fullest_stage
from flowspan._model.exact import from_millionths, millionths
from flowspan._model.holds import Hold, holds_by_resource, use_over_time
from flowspan._model.lookups import rules_of
from flowspan._model.schedule import Schedule

MOST_DRAWN = 40


class ResourceUse(NamedTuple):
    name: str
    available: float
    holds: list[Hold]
    steps: list[tuple[float, float, float]]
    """From, to and the amount that is held."""
    share: float
    """Of all that there is, over the working hours of the machines that use it."""

    @property
    def peak(self) -> float:
        return max((amount for _, _, amount in self.steps), default=0)


def resource_uses(schedule: Schedule) -> list[ResourceUse]:
    if not (counts := schedule.instance.resources):
        return []
    calendars, until = rules_of(schedule.instance).calendars, millionths(schedule.makespan)
    uses = []
    for name, holds in holds_by_resource(schedule).items():
        places = [(hold.operation.stage, hold.operation.machine) for hold in holds]
        hours = {place: calendars[place[0]][place[1]].running for place in places}
        held = sum(
            hold.amount * hours[place].worked(hold.begin, hold.end)
            for hold, place in zip(holds, places)
        )
        since = millionths(schedule._since)
        longest = max((own.worked(since, until) for own in hours.values()), default=0)
        room = millionths(counts[name]) * longest
        steps = [
            (from_millionths(begin), from_millionths(end), from_millionths(amount))
            for begin, end, amount in use_over_time(holds)
        ]
        uses.append(ResourceUse(name, counts[name], holds, steps, min(held / (room or 1), 1.0)))
    return uses


def drawn_resources(schedule: Schedule) -> tuple[str, list[ResourceUse]]:
    """A chart's heading and rows: the resources that are held at all, or the fullest of many."""
    uses = [use for use in resource_uses(schedule) if use.steps]
    if len(uses) <= MOST_DRAWN:
        return "resources", uses
    return f"{MOST_DRAWN} fullest resources", sorted(uses, key=lambda use: -use.share)[:MOST_DRAWN]


def scarcest(schedule: Schedule) -> ResourceUse | None:
    """The fullest resource, if it is fuller than every stage."""
    use = max(resource_uses(schedule), key=lambda use: use.share, default=None)
    if use and use.share > fullest_stage(schedule.instance, schedule.machine_use)[1] + 1e-9:
        return use
    return None
