"""The optimum under all rules, by trying every sequence of loads and delaying work tick by tick.

It uses nothing of flowspan, and sees only schedules that end before `LAST`.
"""

import functools
import itertools

from support.brute_force import setup_time, value_of

LAST = 200


def _entry(fields, key, stage, index=None, default=None):
    entry = fields[key][stage] if key in fields else None
    entry = entry[index] if index is not None and isinstance(entry, list) else entry
    return default if entry is None else entry


def _family(fields, stage):
    family = fields.get("family")
    return family if family is None or isinstance(family[0], int) else family[stage]


class _Machine:
    def __init__(self, fields, stage, index):
        breaks, shifts = (_entry(fields, key, stage, index, []) for key in ("breaks", "shifts"))
        ticks = range(LAST)
        free = [not any(begin <= tick < end for begin, end in breaks) for tick in ticks]
        self.staffed = [
            free[tick]
            and (
                not shifts
                or any(
                    tick - a >= 0 and (tick - a) % (*every, LAST)[0] < b - a
                    for a, b, *every in shifts
                )
            )
            for tick in ticks
        ]
        self.running = free if _entry(fields, "unattended", stage) else self.staffed
        self.is_unbroken = _entry(fields, "unbroken", stage)
        self.run = functools.cache(self._run)

    def _run(self, earliest, work, end_from, is_setup):
        """The first start and end that the calendar allows, or `None`."""
        for start in (tick for tick in range(earliest, LAST) if self.staffed[tick]):
            end, left = start, work
            while left and end < LAST:
                left, end = left - (self.staffed if is_setup else self.running)[end], end + 1
            if end_from <= end < LAST and (is_setup or not self.is_unbroken or end == start + work):
                return start, end
        return None


def _stage_plans(fields, stage):
    """Every list of `(machine, jobs)` loads, in the order in which they claim crews."""
    times, family = fields["times"][stage], _family(fields, stage)
    size = fields.get("size", [1] * len(times))
    has_setups = any(_entry(fields, key, stage) is not None for key in ("setup", "initial_setup"))
    family = family or (range(len(times)) if has_setups else [0] * len(times))

    shares_crews = has_setups and _entry(fields, "crews", stage, default=LAST) < len(times[0])

    def fits(machine, jobs):
        capacity = _entry(fields, "capacity", stage, machine)
        if (
            any(times[job][machine] is None for job in jobs)
            or len({family[job] for job in jobs}) > 1
        ):
            return False
        return len(jobs) == 1 if capacity is None else sum(size[job] for job in jobs) <= capacity

    def plans(waiting, first_machine):
        if not waiting:
            yield []
        for machine in range(first_machine, len(times[0])):
            for count in range(1, len(waiting) + 1):
                for jobs in filter(
                    functools.partial(fits, machine), itertools.combinations(waiting, count)
                ):
                    rest = [job for job in waiting if job not in jobs]
                    for plan in plans(rest, 0 if shares_crews else machine):
                        yield [(machine, jobs), *plan]

    return list(plans([job for job, row in enumerate(times) if set(row) != {None}], 0))


def _timed(fields, machines, plan, now, past):
    """The jobs' ends and the total setup under the least valid times, or `None`."""
    jobs, next_starts = len(fields["times"][0]), {}
    while True:
        ends, last_stage, total, starts = list(fields["release"]), [None] * jobs, 0, {}
        for stage, loads in enumerate(plan):
            count = len(machines[stage])
            free, last, opened = list(fields["ready"][stage]), [None] * count, [0] * count
            crews = [0] * _entry(fields, "crews", stage, default=count + jobs)
            for machine, load in loads:
                own, moment, end_from, leave = machines[stage][machine], free[machine], 0, 0
                facts = {past.get((job, stage), (machine, None, None)) for job in load}
                kept, begun, started = facts.pop()
                if facts or kept != machine:
                    return None
                if setup := setup_time(
                    fields, stage, machine, last[machine], load[0], _family(fields, stage)
                ):
                    earliest = max(moment, min(crews), now if begun is None else begun)
                    span = own.run(earliest, setup, 0, True)
                    if not span or begun not in (None, span[0]):
                        return None
                    moment = crews[crews.index(min(crews))] = span[1]
                for job in load:
                    way = (
                        0
                        if last_stage[job] is None
                        else _entry(fields, "transfer", last_stage[job], job, 0)
                    )
                    moment, follows = max(moment, ends[job] + way), next_starts.get((job, stage), 0)
                    end_from = max(end_from, follows - _entry(fields, "max_wait", stage, job, LAST))
                    if _entry(fields, "blocking", stage):
                        leave = max(leave, follows - _entry(fields, "transfer", stage, job, 0))
                work = max(fields["times"][stage][job][machine] for job in load)
                moment = max(moment, opened[machine], now if started is None else started)
                span = own.run(moment, work, end_from, False)
                if not span or started not in (None, span[0]):
                    return None
                if _entry(fields, "capacity", stage, machine) is not None:
                    opened[machine] = span[0] + 1
                free[machine], last[machine], total = max(span[1], leave), load[0], total + setup
                for job in load:
                    starts[job, last_stage[job]], ends[job], last_stage[job] = *span, stage
        if starts == next_starts:
            return ends, total
        next_starts = starts


def optimum(fields, objective, known=None, past=(0, ())):
    """The least value below `known`, or else `known`. `None` stands for no schedule.

    In a replan, `past` is the present, and pairs of `(job, stage)` and `(machine, setup start,
    start)` for what has begun. The start is `None` if only the setup has.
    """
    stages = range(len(fields["times"]))
    machines = [[_Machine(fields, s, k) for k in range(len(fields["times"][s][0]))] for s in stages]
    choices, best = [_stage_plans(fields, stage) for stage in stages], known

    def extend(plan):
        nonlocal best
        timed = _timed(fields, machines, plan, past[0], dict(past[1]))
        if timed:
            for table in fields["times"][len(plan) :]:
                for job, row in enumerate(table):
                    timed[0][job] += min((time for time in row if time is not None), default=0)
        value = timed and value_of(fields, objective, *timed)
        if timed and (best is None or value < best):
            if len(plan) == len(stages):
                best = value
            for loads in choices[len(plan)] if len(plan) < len(stages) else ():
                extend([*plan, loads])

    extend([])
    return best
