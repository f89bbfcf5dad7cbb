"""Judges a schedule against its instance. It shares no logic with the engine."""

from __future__ import annotations

from flowspan._model.arguments import of_type
from flowspan._model.schedule import Schedule
from flowspan._verify.rules import (
    calendars,
    ovens,
    pins,
    precedence,
    resources,
    setups,
    steps,
    work,
)
from flowspan._verify.scene import Breach, Scene

_RULES = (work, steps, calendars, setups, resources, ovens, precedence, pins)


def check(schedule: Schedule) -> list[str]:
    """Every rule that the schedule breaks, in words. Empty when it is valid.

    What a replan has recorded as having happened is beyond the rules.
    """
    return [
        *faults(of_type("schedule", schedule, Schedule)),
        *(own.text for own in misses(schedule)),
    ]


def faults(schedule: Schedule) -> list[str]:
    """The breaches that keep a schedule from being run as it stands."""
    scene = Scene(schedule)
    found = (breach for rule in _RULES for breach in rule.breaches(scene))
    return [
        *work.impossibilities(scene),
        *(breach.text for breach in found if not scene.is_fact(breach)),
    ]


def misses(schedule: Schedule) -> list[Breach]:
    """The deadlines, pinned starts and forbidden changeovers that it fails to keep."""
    if not schedule.instance._can_miss:
        return []
    scene = Scene(schedule)
    return [breach for breach in pins.misses(scene) if not scene.is_fact(breach)]


def all_breaches(schedule: Schedule) -> list[Breach]:
    """With those of the facts."""
    scene = Scene(schedule)
    return [*(breach for rule in _RULES for breach in rule.breaches(scene)), *pins.misses(scene)]
