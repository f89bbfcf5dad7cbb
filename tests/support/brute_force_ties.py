"""The optimum under all rules and ties, by trying every sequence of loads on every machine.

Where too much of a resource is in use at once, it tries each way to put one holder behind another.
It uses nothing of flowspan, and sees only schedules that end before `LAST`.
"""

import functools
import itertools

from support.brute_force import value_of
from support.brute_force_real import LAST, _entry, _family, _Machine


class _Shop:
    def __init__(self, fields, objective, past):
        self.fields, self.objective, (self.now, self.past) = (
            fields,
            objective,
            (past[0], dict(past[1])),
        )
        self.times, self.jobs = fields["times"], len(fields["times"][0])
        places = [(s, k) for s, table in enumerate(self.times) for k in range(len(table[0]))]
        self.hours = {place: _Machine(fields, *place) for place in places}
        self.real = {place: place for place in places}
        for group in fields.get("same_machine", ()):
            self.real |= dict.fromkeys(map(tuple, group), tuple(group[0]))
        self.pins = {(row["job"], row["stage"]): row for row in fields.get("pinned", ())}
        self.routes = [
            [s for s, table in enumerate(self.times) if set(table[job]) != {None}]
            for job in range(self.jobs)
        ]
        self.counts = fields.get("resources", {}) | dict(enumerate(fields.get("crews", ())))
        self.needs = functools.cache(self._needs)

    def _needs(self, stage, machine, jobs):
        total = {}
        for row, job in itertools.product(self.fields.get("needs", ()), jobs):
            if all(
                row.get(key, own) == own
                for key, own in (("job", job), ("stage", stage), ("machine", machine))
            ):
                total[row["resource"]] = total.get(row["resource"], 0) + row.get("amount", 1)
        return total

    def family(self, stage, job):
        family = _family(self.fields, stage)
        return job if family is None else family[job]

    def fits(self, stage, machine, jobs):
        fields, capacity = self.fields, _entry(self.fields, "capacity", stage, machine)
        has_tables = any(
            _entry(fields, key, stage) is not None for key in ("setup", "initial_setup")
        )
        is_mixed = (has_tables or _family(fields, stage)) and len(
            {self.family(stage, j) for j in jobs}
        ) > 1
        size = sum(fields.get("size", [1] * self.jobs)[job] for job in jobs)
        facts = {self.past.get((job, stage), (machine, None, None)) for job in jobs}
        return (
            all(self.times[stage][job][machine] is not None for job in jobs)
            and all(
                self.pins.get((job, stage), {}).get("machine", machine) == machine for job in jobs
            )
            and len(facts) == 1
            and facts.pop()[0] == machine
            and not is_mixed
            and (len(jobs) == 1 if capacity is None else size <= capacity)
            and all(n <= self.counts[name] for name, n in self.needs(stage, machine, jobs).items())
        )

    def setup(self, before, load):
        """`None` if it is forbidden."""
        stage, machine, (job, *_) = load
        table = _entry(self.fields, "setup" if before else "initial_setup", stage)
        if table is None:
            return 0
        if before:
            table = table[machine] if isinstance(table[0][0], list) else table
            table = table[self.family(before[0], before[2][0])]
        elif isinstance(table[0], list):
            table = table[machine]
        return table[self.family(stage, job)]

    def plans(self, waiting, lines):
        """Each is a dict of the machines' lists of `(stage, machine, jobs)` loads."""
        if not waiting:
            yield lines
            return
        (job, stage), *rest = waiting
        for machine in range(len(self.times[stage][0])):
            line = lines.get(real := self.real[stage, machine], [])
            for at in range(len(line) + 1) if self.fits(stage, machine, (job,)) else ():
                yield from self.plans(
                    rest, lines | {real: [*line[:at], (stage, machine, (job,)), *line[at:]]}
                )
                if line[at:] and line[at][:2] == (stage, machine):
                    load = (stage, machine, (*line[at][2], job))
                    if self.fits(*load):
                        yield from self.plans(
                            rest, lines | {real: [*line[:at], load, *line[at + 1 :]]}
                        )

    def value(self, ends, setup):
        names = self.fields.get("lot_of", [None] * self.jobs)
        orders = [
            [job] if name is None else [j for j in range(self.jobs) if names[j] == name]
            for job, name in enumerate(names)
        ]
        weight = [
            own * (lots[0] == job)
            for job, (own, lots) in enumerate(zip(self.fields["weight"], orders))
        ]
        ends = [max(ends[lot] for lot in lots) for lots in orders]
        return value_of(self.fields | {"weight": weight}, self.objective, ends, setup)

    def _times(self, load, before, setup, waits, known):
        """The least times of a load, given the others' as far as they are `known`."""
        (stage, machine, jobs), fields, (spans, of_job) = load, self.fields, known
        free, arrival, end_from = fields["ready"][stage][machine], 0, 0
        if before:
            free = spans[before][3]
            for job in before[2] if _entry(fields, "blocking", before[0]) else ():
                for later in [s for s in self.routes[job] if s > before[0]][:1]:
                    free = max(
                        free,
                        spans[of_job[job, later]][2]
                        - _entry(fields, "transfer", before[0], job, 0),
                    )
            if before[0] == stage and _entry(fields, "capacity", stage, machine) is not None:
                arrival = spans[before][2] + 1
        for job in jobs:
            route = self.routes[job]
            at = route.index(stage)
            arrival = max(
                arrival, fields["release"][job], self.pins.get((job, stage), {}).get("start", 0)
            )
            if at:
                way = _entry(fields, "transfer", route[at - 1], job, 0)
                arrival = max(arrival, spans[of_job[job, route[at - 1]]][3] + way)
            for first, _, *lag in (row for row in fields.get("after", ()) if row[1] == job):
                arrival = max(arrival, spans[of_job[first, self.routes[first][-1]]][3] + sum(lag))
            for later in route[at + 1 :][:1]:
                end_from = max(
                    end_from,
                    spans[of_job[job, later]][2] - _entry(fields, "max_wait", stage, job, LAST),
                )
        free = max([free, *(spans[other][part] for own, other, part in waits if own == load)])
        _, begun, started = self.past.get((jobs[0], stage), (machine, None, None))
        hours, first = self.hours[stage, machine], None
        if setup:
            first = hours.run(max(free, self.now if begun is None else begun), setup, 0, True)
            if not first or begun not in (None, first[0]):
                return None
            free = first[1]
        work = max(self.times[stage][job][machine] for job in jobs)
        span = hours.run(
            max(free, arrival, self.now if started is None else started), work, end_from, False
        )
        starts = {started, *(self.pins.get((job, stage), {}).get("start") for job in jobs)}
        return (*(first or span[:1] * 2), *span) if span and starts <= {None, span[0]} else None

    def least(self, loads, waits, best):
        """`loads` has each with its setup and the one before, and `waits` who is behind whom."""
        of_job = {(job, load[0]): load for load in loads for job in load[2]}
        spans, old = dict.fromkeys(loads, (0, 0, 0, 0)), None
        while spans != old:
            old = dict(spans)
            for load, (before, setup) in loads.items():
                spans[load] = self._times(load, before, setup, waits, (spans, of_job))
                if spans[load] is None:
                    return best
            ends = [spans[of_job[job, route[-1]]][3] for job, route in enumerate(self.routes)]
            value = self.value(
                [max(own) for own in zip(ends, self.fields["release"])],
                sum(own[1] for own in loads.values()),
            )
            deadlines = zip(ends, self.fields.get("deadline", ()))
            if (best is not None and value >= best) or any(
                last is not None and end > last for end, last in deadlines
            ):
                return best
        for name, count in self.counts.items():
            part = 3 if isinstance(name, str) else 1
            amounts = {load: self.needs(*load).get(name, load[0] == name) for load in loads}
            for moment in sorted(span[0] for span in spans.values()) if count is not None else ():
                holders = [
                    own
                    for own in loads
                    if amounts[own] and spans[own][0] <= moment < spans[own][part]
                ]
                if sum(amounts[load] for load in holders) > count:
                    for pair in itertools.permutations(holders, 2):
                        best = self.least(loads, [*waits, (*pair, part)], best)
                    return best
        return value


def optimum(fields, objective, known=None, past=(0, ())):
    """The least value below `known`, or else `known`. Arguments are as in `brute_force_real`."""
    shop = _Shop(fields, objective, past)
    for lines in shop.plans([(job, s) for job, route in enumerate(shop.routes) for s in route], {}):
        pairs = [pair for line in lines.values() for pair in zip([None, *line], line)]
        loads = {
            load: (before, shop.setup(before, load))
            for before, load in sorted(pairs, key=lambda pair: pair[1][0])
        }
        if all(setup is not None for _, setup in loads.values()):
            known = shop.least(loads, [], known)
    return known
