"""One stage while the reference decoders place its jobs."""

from __future__ import annotations

from flowspan._model.instance import Instance
from flowspan._model.lookups import rules_of
from flowspan._model.timetable import Operation


class NoPlaceError(Exception):
    """Its arguments are a job and a stage."""


class Floor:
    def __init__(self, instance: Instance, index: int) -> None:
        self.rules, self.index = rules_of(instance), index
        self.calendars, self.tick = (
            self.rules.calendars[index],
            10**6 // instance._engine.time_scale,
        )
        self.horizon = instance._engine.horizon * self.tick
        self.free = list(self.rules.ready[index])
        self.loads: list[list[Operation]] = [[] for _ in self.free]
        """Each machine's latest load."""
        crews = instance.crews[index] or 0
        self.crews = [0] * crews if crews < len(self.free) else []  # One each is no limit.
        self.is_plain = (
            not self.rules.has_setups[index]
            and instance.capacity[index] is None
            and all(calendar.staffed.is_always for calendar in self.calendars)
        )
        self.options = self.rules.options[index]
        """By job: the time on each machine that it may use, and fits."""
        if not self.is_plain:
            self.options = [
                {machine: time for machine, time in row.items() if self._fits(job, machine, time)}
                for job, row in enumerate(self.options)
            ]
        self.jobs = [job for job in range(instance.jobs) if self.options[job]]
        self.placed: list[Operation] = []

    def _fits(self, job: int, machine: int, time: int) -> bool:
        capacity = self.rules.capacity(self.index, machine)
        has_room = capacity is None or self.rules.size(job) <= capacity
        return has_room and self.calendars[machine].process(0, time) is not None

    def end(self, job: int, machine: int, arrival: int) -> float:
        """When the job would end if it went next."""
        if self.is_plain:
            return max(arrival, self.free[machine]) + self.options[job][machine]
        op = self.next_turn(job, machine, arrival)
        return float("inf") if op is None else op.end

    def next_turn(
        self, job: int, machine: int, arrival: int, end_from: int = 0
    ) -> Operation | None:
        """The job as the machine's next operation, ending no sooner than `end_from`."""
        free, work, load = self.free[machine], self.options[job][machine], self.loads[machine]
        if self.is_plain:
            start = max(arrival, free, end_from - work)
            return Operation(job, self.index, machine, 0, start, start, start, start + work)
        if load and self.rules.capacity(self.index, machine) is not None:
            if arrival <= load[0].start and end_from <= load[0].end and self._admits(load, job):
                return load[0]._replace(job=job, joins=True)
            arrival = max(arrival, load[0].start + self.tick)
        calendar = self.calendars[machine]
        setup = self.rules.setup(self.index, machine, load[0].job if load else None, job)
        begun, done = (
            calendar.staffed.run(max(free, min(self.crews, default=0)), setup)
            if setup
            else (0, free)
        )
        # Bisects for the first start that ends late enough.
        low, high = max(arrival, done) // self.tick, end_from // self.tick
        while low < high:
            times = calendar.process((middle := (low + high) // 2) * self.tick, work)
            low, high = (middle + 1, high) if times and times[1] < end_from else (low, middle)
        if (times := calendar.process(low * self.tick, work)) is None:
            return None
        return Operation(
            job, self.index, machine, setup, *((begun, done) if setup else times[:1] * 2), *times
        )

    def _admits(self, load: list[Operation], job: int) -> bool:
        """Whether a job can join a load and leave it as long as it is."""
        first, rules = load[0], self.rules
        size = rules.size(job) + sum(rules.size(op.job) for op in load)
        return (
            size <= (rules.capacity(self.index, first.machine) or 0)
            and rules.may_share(self.index, job, first.job)
            and self.options[job][first.machine] <= self.options[first.job][first.machine]
        )

    def place(self, op: Operation, leave: int) -> None:
        if op.setup and self.crews and not op.joins:
            self.crews[self.crews.index(min(self.crews))] = op.setup_end
        self.loads[op.machine] = [*self.loads[op.machine], op] if op.joins else [op]
        self.free[op.machine] = max(self.free[op.machine], leave)
        self.placed.append(op)
