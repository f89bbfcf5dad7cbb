"""Judges a schedule against its instance. It shares no logic with the engine."""

from __future__ import annotations

from flowspan._model.arguments import of_type
from flowspan._model.schedule import Schedule
from flowspan._verify.rules import calendars, crews, ovens, setups, steps, work
from flowspan._verify.scene import Scene

_RULES = (work, steps, calendars, setups, crews, ovens)


def check(schedule: Schedule) -> list[str]:
    """Every rule that the schedule breaks, in words. Empty when it is valid."""
    scene = Scene(of_type("schedule", schedule, Schedule))
    return [breach for rule in _RULES for breach in rule.breaches(scene)]
