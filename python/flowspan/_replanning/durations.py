"""When work ends that has begun. Times are in millionths."""

from __future__ import annotations

from flowspan._model.calendar import Hours


def end_of_begun_work(hours: Hours, start: int, work: int) -> int:
    """Work that was begun in a machine's time off goes on through it."""
    opens = start if hours.is_always else hours.stretch(start)[0]
    if opens > start > 0 and not hours.worked(start - 1, start):
        if start + work <= opens:
            return start + work
        start, work = opens, work - (opens - start)
    return hours.run(start, work)[1]


def end_under_new_breaks(old: Hours, new: Hours, since: int, end: int) -> int:
    """The work that was left when the hours changed is still to do, overtime and all."""
    left = old.worked(since, end)
    overtime = end - (old.run(since, left)[1] if left else since)
    return new.run(since, left + overtime)[1]
