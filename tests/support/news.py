"""Chains of replans under wild news, and what must hold after each."""

import pickle
import random
import warnings

import numpy as np

import flowspan as fs
from flowspan._formats import json_format
from flowspan._model.facts import BEGUN
from support.shops import random_objective, real_fields, tied_fields

QUICK = {"max_iterations": 30, "threads": 1}
RULES = ("shifts", "setup", "initial_setup", "ready", "crews", "capacity", "blocking", "resources")


def first_plan(seed):
    size = (3 + seed % 5, 1 + seed % 3)
    fields = tied_fields(seed, *size) if seed % 2 else real_fields(seed, *size, machines=3)
    try:
        return fs.solve(fs.Instance(**fields), objective=random_objective(seed), **QUICK).schedule
    except (fs.InputError, fs.NoScheduleError):
        return None


def operations(plan):
    """By the names of job and stage."""
    shop = plan.instance
    return {
        (shop.job_names[job], shop.stage_names[stage]): (job, stage)
        for job, stage in np.argwhere(plan.machine >= 0).tolist()
    }


def begun(plan):
    return {
        key: (plan.machine[cell], plan.start[cell], plan.end[cell])
        for key, cell in operations(plan).items()
        if plan._facts.flags[cell] & BEGUN
    }


def any_machine(shop, stage, draw):
    return draw.choice(shop.machine_names[stage])


def wild_news(plan, now, draw, number):
    shop, news = plan.instance, {}
    near = [item for item in operations(plan).items() if plan.start[item[1]] < now + 4]
    draw.shuffle(near)
    stage = draw.randrange(shop.stages)
    machine = (shop.stage_names[stage], any_machine(shop, stage, draw))
    if draw.random() < 0.5:
        begin = max(now + draw.randint(-4, 3), 0)
        news["down"] = [
            (machine, begin, begin + draw.randint(1, 15) if draw.random() < 0.9 else None)
        ]
    if draw.random() < 0.2:
        news["up"] = [(machine, max(now + draw.randint(-2, 3), 0))]
    for key, cell in near[: draw.choice((0, 0, 1, 1, 2, 5))]:
        start = min(max(plan.start[cell].item() + draw.choice((-3, -1, 0, 0, 0.5, 2)), 0), now)
        if plan._facts and plan._facts.retired_at is not None:
            # Earlier work would be that of a retired job with the same name.
            start = min(max(start, shop.release[cell[0]].item()), now)
            if start < shop.release[cell[0]]:
                continue
        usual = shop.machine_names[cell[1]][plan.machine[cell]]
        on = usual if draw.random() < 0.7 else any_machine(shop, cell[1], draw)
        kind = draw.choice(("started", "denied", "ended", "row", "row", "open row"))
        if kind in ("started", "denied"):
            news.setdefault("started", {})[key] = (on, start) if kind == "started" else None
        elif kind == "ended":
            news.setdefault("ended", {})[key] = max(now + draw.choice((-2, 0, 0.5, 3, 9)), 0)
        else:
            end = min(start + draw.randint(0, 7), now) if kind == "row" else None
            row = {"job": key[0], "stage": key[1], "machine": on, "start": start, "end": end}
            news.setdefault("actuals", []).append(row)
    if shop.jobs > 1 and draw.random() < 0.15:
        news["cancelled"] = [draw.choice(shop.job_names)]
    if draw.random() < 0.4:
        news["new_jobs"] = fs.Instance(
            [np.where(table[:1] < np.inf, 1, np.inf) for table in shop.times],
            family=[own.of_job[:1] if own.is_given else None for own in shop._families],
            job_names=[f"rush {number}"],
            size=[1],
        )
    return news | {"retire": draw.random() < 0.4 or not news}


def assert_sound(old, new, now, news):
    plan, facts = new.schedule, begun(new.schedule)
    missed = [row for row in new.affected if row.rule in ("deadline", "pinned", "changeover")]
    assert len(fs.check(plan)) <= len(missed), fs.check(plan)
    assert new.lower_bound <= new.objective == plan.value(plan.made_for)
    for key in RULES:
        ours, theirs = (str(getattr(own.instance, key)) for own in (plan, old))
        assert ours == theirs or key in ("setup", "initial_setup"), key
    cells, names = operations(plan), plan.instance.machine_names
    assert all(plan.start[cell] >= now for key, cell in cells.items() if key not in facts)
    restarted = {row[:2] for row in new.affected if row.rule == "restarted"}
    told = {(row["job"], row["stage"]): row for row in news.get("actuals", ())}
    for key, start in news.get("started", {}).items():
        assert start is not None or key not in facts
        told |= {key: {"machine": start[0], "start": start[1]}} if start else {}
    for key, row in ((key, row) for key, row in told.items() if key in cells.keys() - restarted):
        machine, start, end = facts[key]
        assert (names[cells[key][1]][machine], start) == (row["machine"], row["start"])
        assert "end" not in row or (end > now if row["end"] is None else end == row["end"])
    assert all(facts[key][2] == end for key, end in news.get("ended", {}).items() if key in cells)
    for job in range(plan.instance.jobs):
        assert all(reason.time > 0 for reason in plan.explain(job))


def assert_future_news_leaves_the_past(plan, now, draw):
    stage = draw.randrange(plan.instance.stages)
    machine = (stage, draw.randrange(plan.instance.machines[stage]))
    calm = fs.replan(plan, now, **QUICK).schedule
    upset = fs.replan(plan, now, down=[(machine, now, now + 30)], **QUICK)
    after, cells = begun(upset.schedule), operations(upset.schedule)
    lost = {row[:2] for row in upset.affected if row.rule == "restarted"}
    assert {key: own[:2] for key, own in begun(calm).items() if key not in lost} == {
        k: v[:2] for k, v in after.items()
    }
    for key, cell in operations(calm).items():
        if key in after and calm.leave[cell] < now:
            assert upset.schedule.leave[cells[key]] == calm.leave[cell]


def run_chain(seed, folder=None):
    """Returns the rules that were listed as broken. With a folder, plans go through a workbook."""
    plan, draw, now, rules = first_plan(seed), random.Random(seed), 0, set()
    for number in range(4 if plan else 0):
        now += draw.randint(0, max(int(plan.makespan - now), 0) // 2 + 1)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            try:
                news = wild_news(plan, now, draw, number)
                assert_future_news_leaves_the_past(plan, now, draw)
                new = fs.replan(plan, now, **news, **QUICK)
            except (fs.InputError, fs.NoScheduleError) as error:
                assert "not valid" not in str(error) and "the past names" not in str(error)
                continue
            assert_sound(plan, new, now, news)
            plan, rules = new.schedule, rules | {row.rule for row in new.affected}
            text = json_format.render(plan)
            copies = [json_format.parse(text, None), pickle.loads(pickle.dumps(plan))]
            assert all(copy == plan and json_format.render(copy) == text for copy in copies)
            if folder:
                fs.write(plan, folder / "plan.xlsx")
                copy = fs.read_schedule(folder / "plan.xlsx")
                assert (fs.check(copy), begun(copy)) == (fs.check(plan), begun(plan))
                assert copy.measures == plan.measures
            if not any(row.rule == "dropped" for row in new.affected):
                again = fs.replan(copies[0], now, **news, **QUICK | {"seed": 1})
                assert (json_format.render(again.schedule), again.moved) == (text, ())
    return rules
