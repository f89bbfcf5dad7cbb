"""Between the instance's numbers and dates."""

from __future__ import annotations

from datetime import datetime, timedelta

from flowspan._model.errors import InputError
from flowspan._model.exact import as_text, millionths, plain
from flowspan._model.rules.labels import HasLabels
from flowspan._model.sizes import UNIT_SECONDS


def moment(instance: HasLabels, time: float) -> datetime | float:
    """A date, to the second, if the instance has a plan start, and otherwise the number itself."""
    if instance.plan_start is None or instance.time_unit is None:
        return plain(time)
    seconds = round(time * UNIT_SECONDS[instance.time_unit])
    try:
        return instance.plan_start + timedelta(seconds=seconds)
    except OverflowError:
        raise InputError(
            f"{as_text(time)} {instance.time_unit} after the plan start is past the year 9999; "
            "check the time unit"
        ) from None


def date_text(value: datetime) -> str:
    is_on_the_minute = not (value.second or value.microsecond)
    return value.isoformat(" ", "minutes" if is_on_the_minute else "auto")


def moment_text(instance: HasLabels, time: float) -> str:
    value = moment(instance, time)
    return date_text(value) if isinstance(value, datetime) else as_text(value)


def in_units(length: timedelta, unit: str) -> float:
    return length / timedelta(seconds=UNIT_SECONDS[unit])


def starts_between_seconds(shop: HasLabels) -> bool:
    """Then no date of the plan survives a spreadsheet, which keeps milliseconds at best."""
    return shop.plan_start is not None and shop.plan_start.microsecond > 0


def is_exact_as_date(shop: HasLabels, time: float) -> bool:
    """Dates are written to the second."""
    if shop.plan_start is None or shop.time_unit is None:
        return True
    if time % 1 == 0 and abs(time) < 1e9:
        return True
    seconds = round(time * UNIT_SECONDS[shop.time_unit])
    return millionths(seconds / UNIT_SECONDS[shop.time_unit]) == millionths(time)
