"""The optimum by trying everything, tick by tick. It uses nothing of flowspan."""

import itertools


def setup_time(fields, stage, machine, previous, job, family):
    tables = fields.get("initial_setup" if previous is None else "setup")
    table = tables and tables[stage]
    if table is None:
        return 0
    family = family or range(len(fields["times"][0]))
    if previous is None:
        return (table[machine] if isinstance(table[0], list) else table)[family[job]]
    table = table[machine] if isinstance(table[0][0], list) else table
    return table[family[previous]][family[job]]


def _end(stopped, moment, work):
    while moment in stopped:
        moment += 1
    while work and stopped:
        work -= moment not in stopped
        moment += 1
    return moment + work


def _outcomes(fields, stage, arrivals):
    """The jobs' ends and the total setup, for every order and every choice of machines."""
    times = fields["times"][stage]
    count = len(times[0])
    spans = fields["breaks"][stage] if "breaks" in fields else [[]] * count
    stopped = [{tick for begin, end in own for tick in range(begin, end)} for own in spans]
    crews = ("crews" in fields and fields["crews"][stage]) or count
    ready = fields["ready"][stage] if "ready" in fields else [0] * count
    visitors = frozenset(job for job, row in enumerate(times) if row.count(None) < count)
    states = {(visitors, tuple(ready), (None,) * count, (0,) * crews, arrivals, 0)}
    for _ in visitors:
        following = set()
        for waiting, free, last, crew_free, ends, total in states:
            for job, machine in itertools.product(waiting, range(count)):
                if times[job][machine] is None:
                    continue
                moment, busy = free[machine], crew_free
                if setup := setup_time(
                    fields, stage, machine, last[machine], job, fields.get("family")
                ):
                    moment = _end(stopped[machine], max(moment, busy[0] * (crews < count)), setup)
                    busy = tuple(sorted((moment, *busy[1:]))) if crews < count else busy
                end = _end(stopped[machine], max(moment, ends[job]), times[job][machine])
                changed = (
                    _with(free, machine, end),
                    _with(last, machine, job),
                    busy,
                    _with(ends, job, end),
                )
                following.add((waiting - {job}, *changed, total + setup))
        states = following
    return {state[-2:] for state in states}


def _with(values, index, value):
    return (*values[:index], value, *values[index + 1 :])


def _unbeaten(states):
    kept = []
    for ends, setup in sorted(states):
        if not any(s <= setup and all(a <= b for a, b in zip(e, ends)) for e, s in kept):
            kept.append((ends, setup))
    return kept


def value_of(fields, objective, ends, setup):
    jobs = len(ends)
    weight, release = fields.get("weight", [1] * jobs), fields.get("release", [0] * jobs)
    late = [
        0 if due is None else max(0, end - due)
        for end, due in zip(ends, fields.get("due", [None] * jobs))
    ]
    measures = {
        "makespan": max(ends),
        "total_tardiness": sum(w * by for w, by in zip(weight, late)),
        "max_tardiness": max(late),
        "tardy_jobs": sum(w for w, by in zip(weight, late) if by),
        "total_flow_time": sum(w * (end - at) for w, end, at in zip(weight, ends, release)),
        "total_setup": setup,
    }
    weights = {objective: 1} if isinstance(objective, str) else objective
    return sum(share * measures[name] for name, share in weights.items())


def optimum(fields, objective="makespan"):
    states = [(tuple(fields.get("release", [0] * len(fields["times"][0]))), 0)]
    for stage in range(len(fields["times"])):
        states = _unbeaten(
            {
                (ends, before + setup)
                for arrivals, before in states
                for ends, setup in _outcomes(fields, stage, arrivals)
            }
        )
    return min(value_of(fields, objective, *state) for state in states)
