"""Turns the text of flags into what the library takes."""

from __future__ import annotations

import re
from argparse import Namespace
from datetime import datetime, timedelta

from flowspan._formats.options import SIDE_TABLES, Options
from flowspan._model.errors import InputError, shown
from flowspan._model.objective import Objective

_SPELLING = ("due_at", "day_first", "decimal", "encoding", "strict")


def split(flag: str, text: str, form: str, separator: str = ",") -> list[str]:
    """From the right, since a name may hold the separator."""
    count = form.count(separator)
    parts = [part.strip() for part in text.rsplit(separator, count)]
    if len(parts) <= count or not all(parts):
        raise InputError(f"{flag} is {shown(text)}; write it as {form}")
    return parts


def spelling(arguments: Namespace) -> Options:
    """The options that say how cells are written, which hold for every file."""
    return Options(**{name: getattr(arguments, name) for name in _SPELLING})


def reading(arguments: Namespace) -> Options:
    """The options for the instance's own file."""
    plain = (*SIDE_TABLES, "sheet", "same_machines", "plan_start", "time_unit", *_SPELLING)
    pairs = (split("--column", text, "HEADER=MEANING", "=") for text in arguments.column)
    columns: dict[str, str | None] = {pair[0]: pair[1] for pair in pairs}
    return Options(
        columns=columns or None,
        stages=arguments.stages and arguments.stages.split(","),
        **{name: getattr(arguments, name) for name in plain},
    )


def objective(text: str | None, default: Objective) -> Objective:
    if text is None or "=" not in text:
        return default if text is None else text
    weights: dict[str, float] = {}
    for term in text.split(","):
        name, weight = split("--objective", term, "MEASURE=WEIGHT", "=")
        try:
            weights[name] = weights.get(name, 0.0) + float(weight)
        except ValueError:
            raise InputError(f"--objective: the weight {shown(weight)} is not a number") from None
    return weights


def moment(flag: str, text: str, arguments: Namespace) -> float | datetime:
    from flowspan._formats.tables.notation import Notation

    if text.strip().lower() == "now":
        return datetime.now().replace(second=0, microsecond=0)
    try:
        return float(text)
    except ValueError:
        return Notation([], spelling(arguments)).moment(flag, text)


def duration(flag: str, text: str | None) -> float | timedelta | None:
    """A bare number is in the plan's unit."""
    if text is None:
        return None
    if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d)", text.strip()):
        return timedelta(hours=int(clock[1]), minutes=int(clock[2]))
    number, word = re.findall(r"(?s)^\s*([\d.]*)\s*(.*?)\s*$", text.lower())[0]
    units = [unit for unit in ("seconds", "minutes", "hours", "days") if unit.startswith(word)]
    try:
        return timedelta(**{units[0]: float(number)}) if word else float(number)
    except (ValueError, IndexError, OverflowError):
        raise InputError(f"{flag} is {shown(text)}; write it as 90, 45min, 2h or 1:30") from None
