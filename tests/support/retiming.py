"""A schedule's times when its work takes longer or less long, by raising them until they settle.

It reads only the schedule's arrays, and uses nothing else of flowspan. Times are in millionths.
"""

import itertools
from typing import NamedTuple

from support.brute_force_real import LAST, _entry
from support.brute_force_ties import _Shop

UNIT = 10**6


class TooLateError(Exception):
    """Some work does not end before `LAST`."""


class Load(NamedTuple):
    stage: int
    machine: int
    jobs: tuple[int, ...]


class Times(NamedTuple):
    setup_end: int = 0
    start: int = 0
    end: int = 0


def _next_whole(moment):
    if (moment := (moment // UNIT + 1) * UNIT) >= LAST * UNIT:
        raise TooLateError
    return moment


def _run(hours, start, work, is_setup):
    """The first start and end that a machine's hours allow."""
    _next_whole(start)
    while True:
        if hours.staffed[start // UNIT]:
            end, left = start, work
            while left:
                is_on = (hours.staffed if is_setup else hours.running)[end // UNIT]
                step = min(_next_whole(end) - end, left if is_on else UNIT)
                end, left = end + step, left - step * is_on
            if is_setup or not hours.is_unbroken or end == start + work:
                return start, end
        start = _next_whole(start)


class Retiming:
    def __init__(self, fields, plan):
        self.fields, self.plan, self.shop = fields, plan, _Shop(fields, None, (0, ()))
        loads = [
            Load(stage, machine, tuple(jobs) if isinstance(jobs, list) else (jobs,))
            for stage, lines in enumerate(plan.sequences)
            for machine, line in enumerate(lines)
            for jobs in line
        ]
        lines, turns, self.before = {}, {}, {}
        for load in sorted(loads, key=self._running_order):
            line = lines.setdefault(self.shop.real[load[:2]], [])
            self.before[load] = line[-1] if line else None
            turns[load] = (self._planned("setup_start", load), len(line), load.stage, load.jobs)
            line.append(load)
        self.loads = sorted(loads, key=turns.get)  # The order in which they take resources.
        self.setups = {own: self.shop.setup(self.before[own], own) for own in loads}
        self.load_of = {(job, own.stage): own for own in loads for job in own.jobs}
        self.steps = [
            (job, self.load_of[job, stage], self.load_of[job, later])
            for job, route in enumerate(self.shop.routes)
            for stage, later in itertools.pairwise(route)
        ]

    def _planned(self, column, load):
        return max(int(getattr(self.plan, column)[job, load.stage]) for job in load.jobs)

    def _running_order(self, load):
        columns = ("start", "end", "leave", "setup_start", "_rank")
        return [self._planned(column, load) for column in columns]

    def _rule(self, key, load, job, default=None):
        return _entry(self.fields, key, load.stage, job, default)

    def _holds(self, load):
        """The amount of each resource, and of the stage's crews, and until when it is held."""
        holds = {}
        if self.setups[load] or self._planned("end", load) > self._planned("start", load):
            holds = {name: (amount, "end") for name, amount in self.shop.needs(*load).items()}
        machines = len(self.fields["ready"][load.stage])
        if self.setups[load] and (self.shop.counts.get(load.stage) or machines) < machines:
            holds[load.stage] = (1, "setup_end")
        return holds

    def _free(self, load, times):
        """When the machine, the resources and a crew are all there."""
        before, moments = self.before[load], [self.fields["ready"][load.stage][load.machine] * UNIT]
        moments += [times[before].end] if before else []
        for job, first, then in self.steps:
            if first == before and self._rule("blocking", first, None):
                moments.append(times[then].start - self._rule("transfer", first, job, 0) * UNIT)
        earlier = [(own, self._holds(own)) for own in self.loads[: self.loads.index(load)]]
        for name, (amount, until) in self._holds(load).items():
            held = [(getattr(times[o], until), its[name][0]) for o, its in earlier if name in its]
            room = self.shop.counts[name] - amount
            candidates = sorted([0, *(end for end, _ in held)])
            moments.append(next(t for t in candidates if sum(n for e, n in held if e > t) <= room))
        return max(moments)

    def _arrival(self, load, times):
        moments, before = (
            [self.fields["release"][job] * UNIT for job in load.jobs],
            self.before[load],
        )
        for job, first, then in self.steps:
            if then == load:
                moments.append(times[first].end + self._rule("transfer", first, job, 0) * UNIT)
            if first == load and self._rule("max_wait", first, job) is not None:
                moments.append(self._planned("start", load) * UNIT)
        for first, then, *lag in self.fields.get("after", ()):
            if then in load.jobs:
                moments.append(self._end(first, times) + sum(lag) * UNIT)
        pins = (self.shop.pins.get((job, load.stage), {}) for job in load.jobs)
        moments += [pin.get("start", 0) * UNIT for pin in pins]
        is_oven = self._rule("capacity", load, load.machine) is not None
        if is_oven and before and before.stage == load.stage:
            moments.append(times[before].start + 1)
        return max(moments)

    def _end(self, job, times):
        return times[self.load_of[job, self.shop.routes[job][-1]]].end

    def _timed(self, load, times, factors):
        (stage, machine, jobs), hours = load, self.shop.hours[load[:2]]
        free = self._free(load, times)
        if self.setups[load]:
            free = _run(hours, free, self.setups[load] * UNIT, True)[1]
        work = max(self.fields["times"][stage][job][machine] * factors[job][stage] for job in jobs)
        start = max(free, self._arrival(load, times))
        return Times(free, *_run(hours, start, round(work * UNIT), False))

    def under(self, factors):
        """The jobs' ends, the total setup, and the number of breaches."""
        times, old = dict.fromkeys(self.loads, Times()), None
        while times != old:
            old = dict(times)
            for load in self.loads:
                times[load] = self._timed(load, times, factors)
        ends = [self._end(job, times) / UNIT for job in range(self.shop.jobs)]
        breaches = [
            times[then].start > times[first].end + self._rule("max_wait", first, job, LAST) * UNIT
            for job, first, then in self.steps
        ]
        breaches += [
            times[self.load_of[cell]].start > pin.get("start", LAST) * UNIT
            for cell, pin in self.shop.pins.items()
        ]
        deadlines = zip(ends, self.fields.get("deadline", ()))
        breaches += [last is not None and end > last for end, last in deadlines]
        return ends, sum(self.setups.values()), sum(breaches)

    def measure(self, name, ends, setup):
        self.shop.objective = name
        return self.shop.value(ends, setup)
