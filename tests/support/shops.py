"""Small random shops with every awkward feature, as plain lists."""

import math
import random

RULES = ("setups", "crews", "breaks")
OBJECTIVES = (
    "makespan",
    "total_tardiness",
    "max_tardiness",
    "tardy_jobs",
    "total_flow_time",
    "total_setup",
)


def random_fields(seed, jobs=None, stages=None, machines=3, rules=None, longest=9):
    """`rules=None` draws them. Times include zeros, barred machines and skipped stages."""
    draw = random.Random(seed)
    jobs = jobs or draw.choice((1, 2, 3, 3, 3, 4))
    stages = stages or draw.choice((1, 2, 2) if jobs > 3 else (1, 2, 2, 3))
    counts = [
        draw.randint(1, 2 if jobs == 4 and machines == 3 else machines) for _ in range(stages)
    ]
    rules = [rule for rule in RULES if draw.random() < 0.4] if rules is None else rules
    zeros, barred = draw.choice((0, 0.1, 0.5)), draw.choice((0, 0, 0.3))

    def time(most=longest):
        return 0 if draw.random() < zeros else draw.randint(1, most)

    def row(count):
        return [None if draw.random() < barred else time() for _ in range(count)]

    times = [[row(count) for _ in range(jobs)] for count in counts]
    for job in range(jobs):
        if all(time is None for stage in times for time in stage[job]):
            draw.choice(times)[job][0] = time()
    late = draw.choice((1, longest, 4 * longest))
    fields = {
        "times": times,
        "release": [draw.choice((0, time(late))) for _ in range(jobs)],
        "ready": [[draw.choice((0, time(late))) for _ in range(count)] for count in counts],
        "due": [
            time(3 * longest) if job == 0 or draw.random() < 0.8 else None for job in range(jobs)
        ],
        "weight": [draw.randint(0, 3) for _ in range(jobs)],
    }
    if "setups" in rules or "crews" in rules:
        side = draw.randint(1, jobs + 1)
        fields["family"] = [draw.randrange(side) for _ in range(jobs)]

        def table(depth):
            return [table(depth - 1) for _ in range(side)] if depth else time()

        for key, depth in (("setup", 2), ("initial_setup", 1)):
            fields[key] = [
                draw.choice(
                    (table(depth), [table(depth) for _ in range(count)], *[None] * (stage > 0))
                )
                for stage, count in enumerate(counts)
            ]
    if "crews" in rules:
        fields["crews"] = [draw.choice((1, 1, 2, None)) for _ in counts]
    if "breaks" in rules:

        def spans():
            starts = [draw.randint(0, 3 * longest) for _ in range(draw.randint(0, 4))]
            return [[start, start + draw.randint(0, 4)] for start in starts]

        fields["breaks"] = [[spans() for _ in range(count)] for count in counts]
    return fields


def random_objective(seed):
    draw = random.Random(-seed)
    if draw.random() < 0.75:
        return draw.choice(("makespan", "makespan", *OBJECTIVES))
    return {name: draw.choice((0.5, 1, 3)) for name in draw.sample(OBJECTIVES, draw.randint(1, 3))}


REAL_RULES = (
    "transfer",
    "max_wait",
    "blocking",
    "loads",
    "shifts",
    "unattended",
    "unbroken",
    "family",
)


def real_fields(seed, jobs=None, stages=None, machines=2, rules=None):
    """A shop from `random_fields` with a mixture of all rules. It may be impossible."""
    draw = random.Random(f"real {seed}")
    jobs = jobs or draw.choice((1, 2, 2, 3, 3, 3))
    stages = stages or draw.choice((1, 2, 2, 2, 3, 3))
    machines = 1 if (jobs, stages, machines) == (3, 3, 2) else machines
    if rules is None:
        share = draw.choice((0.25, 0.5, 0.8))
        rules = [rule for rule in (*RULES, *REAL_RULES) if draw.random() < share]
    fields = random_fields(seed, jobs, stages, machines, rules, longest=6)
    counts = [len(stage[0]) for stage in fields["times"]]

    def by_stage(entry):
        return [entry(count) if draw.random() < 0.75 else None for count in counts]

    def number_or_list(values):
        return draw.choice((draw.choice(values), [draw.choice(values) for _ in range(jobs)]))

    def shifts():
        every = draw.choice((8, 12, 12, 24))
        start = draw.randint(0, every + 4)
        own = [[start, start + draw.randint(3, every), every]]
        for _ in range(draw.choice((0, 0, 1, 2))):
            start = draw.randint(0, 30)
            own.append([start, start + draw.randint(1, 8), *draw.choice(([], [6], [24]))])
        return own if draw.random() < 0.85 else None

    if "transfer" in rules:
        fields["transfer"] = by_stage(lambda _: number_or_list((0, 1, 2, 4)))
    if "max_wait" in rules:
        fields["max_wait"] = by_stage(lambda _: number_or_list((0, 0, 1, 3, 8, None)))
        for stage, (wait, least) in enumerate(zip(fields["max_wait"], fields.get("transfer", ()))):
            waits, leasts = (v if isinstance(v, list) else [v] * jobs for v in (wait, least))
            fields["max_wait"][stage] = [
                w if w is None else w + (t or 0) for w, t in zip(waits, leasts)
            ]
    for flag in ("blocking", "unattended", "unbroken"):
        if flag in rules:
            fields[flag] = by_stage(lambda _: draw.random() < 0.85)
    if "loads" in rules:
        fields["capacity"] = by_stage(
            lambda count: [draw.choice((2, 3, 3, 5, None)) for _ in range(count)]
        )
        fields["size"] = [draw.choice((1, 1, 1, 2, 2, 3)) for _ in range(jobs)]
    if "shifts" in rules:
        fields["shifts"] = by_stage(lambda count: [shifts() for _ in range(count)])
    if "family" in rules:
        side = max(fields.get("family", [1])) + 1
        fields["family"] = [[draw.randrange(side) for _ in range(jobs)] for _ in counts]
        if "setup" not in fields:
            fields["family"][-1] = draw.choice((None, fields["family"][-1]))
    if "breaks" in rules and draw.random() < 0.3:
        draw.choice(draw.choice(fields["breaks"])).append([draw.randint(0, 25), math.inf])
    return fields


TIES = ("resources", "same_machine", "after", "lot_of", "deadline", "forbidden", "pinned")


def tied_fields(seed, jobs=None, stages=None, machines=2, ties=None):
    """A shop from `real_fields` with a mixture of ties. It may be impossible."""
    draw = random.Random(f"ties {seed}")
    if jobs is None:
        jobs, stages = draw.choice(((2, 2), (2, 3), (3, 1), (3, 2), (3, 2), (4, 1)))
    share = draw.choice((0, 0.2, 0.2, 0.5))
    rules = [rule for rule in (*RULES, *REAL_RULES) if draw.random() < share]
    ties = ties or [tie for tie in TIES if draw.random() < 0.35] or [draw.choice(TIES)]
    fields = real_fields(seed, jobs, stages, machines, rules + ["setups"] * ("forbidden" in ties))
    times, longest = fields["times"], 8 * jobs + 6 * stages
    places = [(s, k) for s, table in enumerate(times) for k in range(len(table[0]))]
    if "resources" in ties:
        fields["resources"] = {"A": draw.choice((1, 1, 2)), "B": draw.choice((1, 1.5, 3))}
        fields["needs"] = []
        for _ in range(draw.randint(1, 4)):
            (stage, machine), job = draw.choice(places), draw.randrange(jobs)
            row = {"job": job, "stage": stage, "machine": machine, "amount": draw.choice((0.5, 1))}
            row = {key: value for key, value in row.items() if draw.random() < 0.45}
            fields["needs"].append({"resource": draw.choice("AB"), **row})
    if "same_machine" in ties and len(places) > 1:
        _share_a_machine(fields, draw.sample(places, draw.randint(2, min(3, len(places)))))
    if "after" in ties:
        order = draw.sample(range(jobs), jobs)
        pairs = (sorted(draw.sample(range(jobs), 2)) for _ in range(draw.randint(1, jobs - 1)))
        fields["after"] = [[order[a], order[b], *draw.choice(([], [0], [3]))] for a, b in pairs]
    if "lot_of" in ties:
        names = fields["lot_of"] = [draw.choice(("X", "X", "Y", None)) for _ in range(jobs)]
        for key in ("release", "due", "weight"):
            own = fields[key]
            fields[key] = [own[names.index(name) if name else at] for at, name in enumerate(names)]
    if "deadline" in ties:
        fields["deadline"] = [
            release + draw.randint(5, longest) if draw.random() < 2 / (jobs + 2) else None
            for release in fields["release"]
        ]
    for _ in range(draw.randint(1, 3) * ("forbidden" in ties)):
        row = draw.choice(fields[draw.choice(("setup", "setup", "initial_setup"))]) or [0]
        while isinstance(row[0], list):
            row = draw.choice(row)
        row[draw.randrange(len(row))] = None
    for job in draw.sample(range(jobs), draw.randint(1, 2) * ("pinned" in ties)):
        stage, machine = draw.choice([(s, k) for s, k in places if times[s][job][k] is not None])
        start = draw.choice(
            ({}, {"start": fields["release"][job] + draw.randint(4 * stage, longest)})
        )
        fields.setdefault("pinned", []).append(
            {"job": job, "stage": stage, "machine": machine, **start}
        )
    return fields


def _share_a_machine(fields, places):
    fields["same_machine"], (first, number) = [[list(place) for place in places]], places[0]
    for key in fields.keys() & {"ready", "breaks", "shifts", "capacity"}:
        rows = fields[key]
        for stage, machine in places:
            rows[stage] = rows[stage] or [None] * len(fields["ready"][stage])
            rows[stage][machine] = rows[first][number]
