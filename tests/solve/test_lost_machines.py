"""Breaks that never end."""

import math
import pickle

import pytest

import flowspan as fs
from support.replans import QUICK


def shop(end=math.inf):
    return fs.Instance([[[3, 10]] * 4], breaks=[[[[7, end]], None]])


def test_a_machine_works_until_it_is_gone():
    result = fs.solve(shop())
    assert (result.objective, result.status) == (20, "optimal")
    assert sorted(result.schedule.machine[:, 0]) == [0, 0, 1, 1]
    assert shop(None) == shop() == pickle.loads(pickle.dumps(shop()))


def test_it_survives_json_and_is_charted(tmp_path):
    plan = fs.solve(shop()).schedule
    fs.write(plan, tmp_path / "plan.json")
    assert "Infinity" not in (tmp_path / "plan.json").read_text()
    assert fs.read_schedule(tmp_path / "plan.json").instance == shop()
    assert fs.plot_gantt(plan).get_xlim()[1] < 30


def test_work_that_only_the_lost_machine_could_do_is_named():
    with pytest.raises(fs.NoScheduleError, match="job 'J"):
        fs.solve(fs.Instance([[[3]] * 3], breaks=[[[[7, None]]]]))


def test_the_checker_sees_work_on_a_machine_that_is_gone():
    plan = fs.Schedule.from_sequences(shop(8), [[[0, 1, 2, 3], []]])
    late = fs.Schedule(shop(), plan.machine, plan.start, plan.end)
    assert [breach.split(",")[-1] for breach in fs.check(late) if "for good" in breach] == [
        " since its machine goes for good",
        " when the machine has stopped for good",
    ]


@pytest.mark.parametrize("end", [None, math.inf])
def test_a_replan_begins_the_interrupted_job_again_elsewhere(end):
    plan = fs.Schedule.from_sequences(fs.Instance([[[4, 5]] * 4]), [[[0, 1, 2], [3]]])
    with pytest.warns(UserWarning, match="must begin again"):
        new = fs.replan(plan, 6, down=[((0, 0), 6, end)], **QUICK)
    assert [(row.job, row.rule) for row in new.affected] == [("J2", "restarted")]
    assert new.schedule.machine[:, 0].tolist() == [0, 1, 1, 1]
    assert (new.objective, new.status, fs.check(new.schedule)) == (16, "optimal", [])
    assert fs.replan(new.schedule, 8, **QUICK).schedule == new.schedule


@pytest.mark.parametrize("decoder", ["assign_first", "sequence_first"])
def test_the_decoders_pass_over_a_machine_that_is_gone(decoder):
    lost = fs.generate(30, (3, 3)).replace(breaks=[[[[20, None]], None, None], None])
    result = fs.solve(lost, fs.GA(decoder=decoder), max_iterations=3)
    assert fs.check(result.schedule) == []


def two_kinds(count, gone_from):
    """The second half of the jobs can use only the machine that goes."""
    shop = fs.Instance([[[5, 5]] * count + [[5, None]] * count])
    plan = fs.Schedule.from_sequences(shop, [[list(range(2 * count)), []]])
    return plan, shop.replace(breaks=[[[[gone_from, None]], None]])


def test_a_machine_that_will_go_is_left_to_the_jobs_that_have_no_other():
    plan, lost = two_kinds(100, 500)
    assert fs.solve(lost, max_iterations=0).objective == 500
    new = fs.replan(plan, 0, down=[((0, 0), 500, None)], **QUICK)
    assert (new.objective, new.affected) == (500, ())


@pytest.mark.parametrize(("gone_from", "dropped"), [(0, 100), (302, 40)])
def test_just_the_jobs_that_cannot_fit_are_dropped(gone_from, dropped):
    plan, lost = two_kinds(100, gone_from)
    with pytest.raises(fs.NoScheduleError, match="before machine 'S1-M1' is gone for good"):
        fs.solve(lost, max_iterations=10)
    with pytest.warns(UserWarning, match="is dropped"):
        new = fs.replan(plan, 0, down=[((0, 0), gone_from, None)], **QUICK)
    assert (len(new.affected), fs.check(new.schedule)) == (dropped, [])
