"""A floor that works to each morning's plan, with noisy times, and reports what really happened.

It times its own work, and shares no code with flowspan.
"""

import csv
import random
import time
import warnings
from typing import NamedTuple

import flowspan as fs

DAY, SHIFT, FAMILIES = 1440, 480, ["red", "green", "blue"]
STAGES = {"Cut": ["Saw 1", "Saw 2"], "Weld": ["Bay 1", "Bay 2"], "Paint": ["Booth"]}
SETUP = [[0, 15, 25], [20, 0, 15], [25, 20, 0]]
NAMES = {
    "stage_names": list(STAGES),
    "machine_names": list(STAGES.values()),
    "family_names": FAMILIES,
}


class Day(NamedTuple):
    jobs: int
    file_size: int
    seconds: float


def orders(draw, day, count):
    def times(machines, longest):
        return [[draw.randint(20, longest) for _ in range(machines)] for _ in range(count)]

    return {
        "times": [times(2, 130), times(2, 150), times(1, 50)],
        "family": [draw.randrange(3) for _ in range(count)],
        "due": [DAY * (day + draw.choice((0, 1, 2, 3))) + SHIFT for _ in range(count)],
        "job_names": [f"{day}-{number}" for number in range(count)],
        "after": [[0, 1, 30]] if count > 1 and draw.random() < 0.3 else None,
        **NAMES,
    }


class Floor:
    def __init__(self, seed):
        self.draw = random.Random(seed)
        self.log = {}
        """By job and stage: machine, start and real end."""
        self.free = {name: 0 for names in STAGES.values() for name in names}
        self.family = {}
        self.stops = {name: [] for name in self.free}

    def run(self, machine, moment, work):
        """The start and end of work in the machine's hours."""
        start = None
        while True:
            closes = moment - moment % DAY + SHIFT
            stop = next((own for own in self.stops[machine] if own[1] > moment), (closes, closes))
            if moment >= closes or stop[0] <= moment:
                moment = closes - SHIFT + DAY if moment >= closes else stop[1]
                continue
            start, until = moment if start is None else start, min(closes, stop[0])
            if moment + work <= until:
                return start, moment + work
            moment, work = until, work - (until - moment)

    def work_to(self, plan, now, until):
        """Each machine keeps the plan's order, and starts its next job as soon as it can."""
        shop, is_busy = plan.instance, True
        while is_busy:
            is_busy = False
            for stage, lines in enumerate(plan.sequences):
                for machine, line in enumerate(lines):
                    name = shop.stage_names[stage]
                    left = [job for job in line if (shop.job_names[job], name) not in self.log]
                    is_busy |= bool(left) and self._begin(
                        shop, (left[0], stage, machine), now, until
                    )

    def _begin(self, shop, operation, now, until):
        job, stage, machine = operation
        name, stages, on = shop.job_names[job], shop.stage_names, shop.machine_names[stage][machine]
        earlier = [(name, stages[stage - 1], 0)] * (stage > 0)
        earlier += [(shop.job_names[a], stages[-1], lag) for a, b, lag in shop.after if b == job]
        if any(own[:2] not in self.log for own in earlier):
            return False
        arrival = max([now, *(self.log[own[:2]][2] + own[2] for own in earlier)])
        family, ready = shop.family[job], max(self.free[on], now)
        if stage != 1 and (setup := SETUP[self.family.get(on, family)][family]):
            ready = self.run(on, ready, setup)[1]
        work = round(shop.times[stage][job, machine] * self.draw.lognormvariate(0, 0.2))
        start, end = self.run(on, max(ready, arrival), work)
        if start < until:
            self.log[name, stages[stage]] = on, start, end
            self.free[on], self.family[on] = end, family
        return start < until

    def export(self, plan, now, path):
        """The last three days in any order, and a row with no times for all that has not begun."""
        rows = [
            [job, stage, on, start, end if end <= now else None]
            for (job, stage), (on, start, end) in self.log.items()
            if end > now - 3 * DAY
        ]
        planned = ((job, stage) for job in plan.instance.job_names for stage in STAGES)
        rows += [[*key, None, None, None] for key in planned if key not in self.log]
        self.draw.shuffle(rows)
        with open(path, "w", newline="") as file:
            csv.writer(file).writerows([["job", "stage", "machine", "start", "end"], *rows])


def simulate(days, folder, seed=0, iterations=300):
    """Replans twice a day through a workbook, and checks each plan against the floor."""
    floor, path, limits = (
        Floor(seed),
        folder / "plan.xlsx",
        {"max_iterations": iterations, "threads": 1},
    )
    draw, shifts = floor.draw, [[[[0, SHIFT, DAY]]] * len(own) for own in STAGES.values()]
    first = fs.Instance(
        **orders(draw, -1, 10) | {"due": [2 * DAY] * 10}, setup=[SETUP, None, SETUP], shifts=shifts
    )
    plan = fs.solve(
        first, objective={"total_tardiness": 5, "total_flow_time": 1}, **limits
    ).schedule
    fs.write(plan, path)
    stated, before, repairs, history = _times(first), 0, {}, []
    for now in (day * DAY + minute for day in range(days) for minute in (200, DAY)):
        floor.work_to(plan, before, now)
        floor.export(plan, now, folder / "actuals.csv")
        news = {"up": list(repairs.items()), "retire": True, "max_moves": 12}
        repairs = {}
        if now % DAY == 0 or draw.random() < 0.15:
            count = draw.randint(4, 9) if now % DAY == 0 else 1
            fields = orders(draw, now // DAY, count)
            fields["job_names"] = [
                f"{name}{'' if count > 1 else ' rush'}" for name in fields["job_names"]
            ]
            news["new_jobs"] = fs.Instance(**fields)
            stated |= _times(news["new_jobs"])
        machine = draw.choice(list(floor.free))
        if draw.random() < 0.15 and floor.free[machine] <= now:
            # The repair is over sooner than it is thought to be.
            repairs[machine] = now + draw.randint(30, 250)
            floor.stops[machine].append((now, repairs[machine]))
            news["down"] = [(machine, now, now + 260)]
        running = [key for key, (_, _, end) in floor.log.items() if end > now]
        if running and draw.random() < 0.5:
            news["ended"] = {draw.choice(running): now + draw.randint(1, 400)}
        began = time.perf_counter()
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            new = fs.replan(
                fs.read_schedule(path), now, actuals=folder / "actuals.csv", **news, **limits
            )
        fs.write(new.schedule, path)
        history.append(
            Day(new.schedule.instance.jobs, path.stat().st_size, time.perf_counter() - began)
        )
        plan, before = fs.read_schedule(path), now
        _assert_true_to_the_floor(plan, floor, first, stated)
    return history


def _times(shop):
    return {
        name: [own[job].tolist() for own in shop.times] for job, name in enumerate(shop.job_names)
    }


def _assert_true_to_the_floor(plan, floor, first, stated):
    shop, now = plan.instance, plan.now
    assert fs.check(plan) == []
    assert _times(shop).items() <= stated.items()
    assert str((shop.shifts, shop.setup)) == str((first.shifts, first.setup))
    for job, name in enumerate(shop.job_names):
        for stage, stage_name in enumerate(shop.stage_names):
            on, start, end = floor.log.get((name, stage_name), (None, None, None))
            if on is None:
                assert plan.start[job, stage] >= now
                continue
            assert (STAGES[stage_name][plan.machine[job, stage]], plan.start[job, stage]) == (
                on,
                start,
            )
            assert plan.end[job, stage] == end if end <= now else plan.end[job, stage] > now
    for stage in (0, 2):
        for on, line in zip(shop.machine_names[stage], plan._operations[stage]):
            waiting = [
                op
                for op in line
                if (shop.job_names[op.job], shop.stage_names[stage]) not in floor.log
            ]
            if waiting and on in floor.family:
                assert (
                    waiting[0].setup == SETUP[floor.family[on]][shop.family[waiting[0].job]] * 10**6
                )
    unfinished = {job for job in stated if floor.log.get((job, "Paint"), (0, 0, now + 1))[2] > now}
    assert unfinished <= set(shop.job_names) and shop.jobs <= len(unfinished) + 1
