"""Small random shops with every awkward feature, as plain lists."""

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
