"""What every replan must keep."""

import numpy as np

import flowspan as fs

QUICK = {"max_iterations": 100, "threads": 1}


def operations(plan):
    shop = plan.instance
    return {
        (shop.job_names[job], stage): (
            plan.machine[job, stage],
            plan.setup_start[job, stage],
            plan.start[job, stage],
        )
        for job, stage in np.argwhere(plan.machine >= 0).tolist()
    }


def assert_carries_on(old, new, now):
    assert fs.check(new.schedule) == []
    assert new.lower_bound <= new.objective == new.schedule.value(new.schedule.made_for)
    before = operations(old)
    for key, (machine, setup_start, start) in operations(new.schedule).items():
        was = before.get(key, (None, now, now))
        assert (machine, setup_start) == was[:2] if was[1] < now else setup_start >= now
        assert start == was[2] if was[2] < now else start >= now
