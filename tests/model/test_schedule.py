import math

import numpy as np
import pytest

import flowspan as fs


def test_every_measure():
    shop = fs.Instance(
        [[[3, None], [4, None], [None, 2]]],
        release=[1, 0, 0],
        due=[3, 6, None],
        weight=[2, 0.5, 1],
        setup=[[[0, 2, 0]] * 3],
    )
    plan = fs.Schedule.from_sequences(shop, [[[0, 1], [2]]])
    assert (plan.setup_start.ravel().tolist(), plan.end.ravel().tolist()) == ([1, 4, 0], [4, 10, 2])
    assert plan.measures == {
        "makespan": 10,
        "total_tardiness": 4,
        "max_tardiness": 4,
        "tardy_jobs": 2.5,
        "total_flow_time": 13,
        "total_setup": 2,
    }
    assert plan.value({"makespan": 0.1, "total_setup": 2}) == 5
    np.testing.assert_array_equal(plan.lateness, [1, 4, math.nan])
    assert plan.machine_use == ((0, 0, 2, 7, 2, 0.7), (0, 1, 1, 2, 0, 0.2))


def test_work_and_setups_pause_for_breaks_that_touch_and_overlap():
    breaks = [[[[1, 2], [2, 4], [3, 5], [6, 7], [9, 10], [11, 12], [13, 20]]]]
    shop = fs.Instance([[[3]]], initial_setup=[[3]], breaks=breaks)
    plan = fs.Schedule.from_sequences(shop, [[[0]]])
    assert (plan.setup_start.item(), plan.start.item(), plan.end.item()) == (0, 8, 13)


def test_a_skipped_stage_has_no_machine_and_zero_is_real():
    plan = fs.solve(fs.Instance([[[None], [0]], [[2], [None]]], ready=[[5], [0]])).schedule
    assert (plan.machine.tolist(), plan.makespan) == ([[-1, 0], [0, -1]], 5)


def test_zero_length_operations_keep_their_order(tmp_path):
    shop = fs.Instance([[[0], [0]]], setup=[[[0, 5], [0, 0]]])
    plan = fs.Schedule.from_sequences(shop, [[[1, 0]]])
    for name in ("plan.json", "plan.csv", "plan.xlsx"):
        fs.write(plan, tmp_path / name)
        saved = fs.read_schedule(tmp_path / name, shop)
        assert (saved.sequences, fs.check(saved)) == ([[[1, 0]]], [])


@pytest.mark.parametrize(
    ("sequences", "message"),
    [
        ([[[0], []]], "job 1 is on no machine"),
        ([[[0, 1], [1]]], "job 1 is listed twice"),
        ([[[1], [0]]], "job 0 is barred from machine 1"),
        ([[[0, 2], []]], r"sequences\[0\]\[0\]\[1\] is 2"),
    ],
)
def test_bad_sequences(sequences, message):
    with pytest.raises(fs.InputError, match=message):
        fs.Schedule.from_sequences(fs.Instance([[[1, None], [1, 1]]]), sequences)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_as_a_frame(factory, library):
    plan = fs.decode_order(factory, range(10))
    frame = plan.to_frame(library)
    assert list(frame.columns) == ["stage", "machine", "job", "setup_start", "start", "end"]
    assert fs.read_schedule(frame, factory) == plan
