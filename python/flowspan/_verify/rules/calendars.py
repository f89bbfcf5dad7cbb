"""Work starts in working hours, and lasts as long as they make it."""

from __future__ import annotations

from collections.abc import Iterator

from flowspan._model.calendar import FOR_GOOD, Hours
from flowspan._verify.scene import Breach, Scene, length


def breaches(scene: Scene) -> Iterator[Breach]:
    for load in scene.loads:
        first = load[0]
        calendar = scene.rules.calendars[first.stage][first.machine]
        if first.setup and (when := _closed(scene, calendar.staffed, first.setup_start)):
            text = f"{scene.who(first)} begins its setup at {when}"
            yield Breach(first, "setup", text, first.setup_start)
        times = [scene.rules.time(op.stage, op.job, op.machine) for op in load]
        if None in times:
            continue
        time = max(time or 0 for time in times)
        if when := _closed(scene, calendar.staffed, first.start):
            yield Breach(first, "hours", f"{scene.who(first)} starts at {when}")
        if scene.has_begun(first):
            # It has taken as long as it has.
            hours, span = calendar.running, first.end - first.start
            if calendar.is_unbroken and hours.worked(first.start, first.end) < span:
                yield from (Breach(op, "unbroken", "it was interrupted") for op in load)
            elif span > 0 and not hours.worked(first.end - 1, first.end):
                yield Breach(first, "hours", "it ends while its machine is closed")
            load = [op for op in load if not scene.has_begun(op)]
        end = calendar.running.run(first.start, time)[1]
        pauses = end != first.start + time
        if end >= FOR_GOOD:
            if load and not when:
                text = f"{scene.who(first)} cannot end, since its machine goes for good"
                yield Breach(load[0], "time", text)
            continue
        for op in (op for op in load if op.end != end):
            rests = " and pauses for breaks" + " or between shifts" * (calendar.running.period > 1)
            text = (
                f"{scene.who(op)} ends at {scene.at(op.end)}, but "
                f"{'its load' if len(load) > 1 else 'it'} takes {length(time)}{rests * pauses}, "
                f"so from {scene.at(op.start)} it would end at {scene.at(end)}"
            )
            yield Breach(op, "time", text)
        if load and pauses and calendar.is_unbroken and not when:
            text = (
                f"{scene.who(first)} starts at {scene.at(first.start)}, and cannot run its "
                f"{length(time)} straight through, though its stage is unbroken"
            )
            yield Breach(load[0], "unbroken", text)


def _closed(scene: Scene, hours: Hours, moment: int) -> str:
    """The moment and why no work can begin then; empty if it can."""
    opens = moment if hours.is_always else hours.stretch(moment)[0]
    if opens == moment:
        return ""
    if opens >= FOR_GOOD:
        return f"{scene.at(moment)}, when the machine has stopped for good"
    if any(stop <= moment < resume for stop, resume in hours.breaks):
        return f"{scene.at(moment)}, in a break that lasts until {scene.at(opens)}"
    return f"{scene.at(moment)}, outside the machine's shifts, which go on at {scene.at(opens)}"
