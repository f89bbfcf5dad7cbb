"""Lets a schedule show itself in a notebook."""

from __future__ import annotations

from flowspan._model.schedule import Schedule

MOST_OPERATIONS = 20_000
"""A larger page would swell the notebook by tens of megabytes."""


def _as_html(schedule: Schedule) -> str | None:
    from flowspan._show.page.document import framed

    return framed(schedule) if schedule.machine.size <= MOST_OPERATIONS else None


def show_schedules() -> None:
    """The model knows nothing of pages, so it is given the method from here."""
    Schedule._repr_html_ = _as_html  # type: ignore[attr-defined]
