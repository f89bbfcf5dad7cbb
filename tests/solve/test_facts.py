"""What has happened is kept beside the shop, through any number of replans."""

import json
import warnings
from datetime import datetime

import pandas as pd
import pytest

import flowspan as fs
from support import floor, news
from support.replans import QUICK

M1 = "S1-M1"
pytestmark = pytest.mark.filterwarnings("ignore:the news breaks")


def in_order(*times, **rules):
    shop = fs.Instance(list(times), **rules)
    return fs.Schedule.from_sequences(shop, [[list(range(shop.jobs))]] * shop.stages)


def after(plan, now, **told):
    new = fs.replan(plan, now, **told, **QUICK).schedule
    assert fs.check(new) == []
    return new


def spans(plan, stage=0):
    return list(zip(plan.start[:, stage].tolist(), plan.end[:, stage].tolist()))


@pytest.fixture
def broken():
    return after(in_order([[6], [3]], unbroken=[True]), 2, down=[(M1, 3, 50)])


@pytest.mark.parametrize(
    ("now", "told", "expected"),
    [
        (4, {"down": [(M1, 3, 50)]}, [(0, 53), (53, 56)]),
        (4, {"down": [(M1, 3, 55)]}, [(0, 58), (58, 61)]),
        (3, {"ended": {("J1", "S1"): 3}}, [(0, 3), (50, 53)]),
        (10, {"up": [(M1, 20)]}, [(0, 23), (23, 26)]),
        (10, {"up": [(M1, 60)]}, [(0, 63), (63, 66)]),
        (30, {"up": [(M1, 20)]}, [(0, 23), (30, 33)]),
    ],
)
def test_news_of_a_breakdown_that_is_known(broken, now, told, expected):
    new = after(broken, now, **told)
    assert (spans(new), new.instance.times[0].tolist()) == (expected, [[6], [3]])
    assert len(new.instance.breaks[0][0]) == 1


def test_a_machine_that_is_not_down_cannot_come_up(broken):
    with pytest.raises(fs.InputError, match="in no break at 70"):
        fs.replan(broken, 60, up=[(M1, 70)])
    with pytest.warns(UserWarning, match="has a longer break"):
        assert after(broken, 4, down=[(M1, 3, 40)]).makespan == 56


@pytest.mark.parametrize(
    ("rules", "end"), [({"breaks": [[[[8, 20]]]]}, 22), ({"shifts": [[[[0, 8, 24]]]]}, 26)]
)
def test_a_corrected_estimate_leaves_no_trace(rules, end):
    plan = in_order([[6], [3]], **rules)
    corrected = after(after(plan, 5, ended={(0, 0): 14}), 7, ended={(0, 0): 7})
    assert corrected == after(plan, 7, ended={(0, 0): 7})
    assert (corrected.end[1, 0], corrected.instance) == (end, plan.instance)


def test_an_estimate_waits_for_a_later_breakdown():
    plan = after(in_order([[6], [3]]), 5, ended={(0, 0): 14})
    stopped = after(plan, 6, down=[(M1, 8, 30)])
    assert (stopped.end[0, 0], after(stopped, 9, up=[(M1, 10)]).end[0, 0]) == (36, 16)


def test_a_longest_wait_comes_back():
    plan = in_order([[1], [1]], [[5], [5]], max_wait=[5, None], due=[None, 100])
    late = fs.replan(plan, 3, ended={("J1", "S2"): 30}, **QUICK)
    assert (late.affected, fs.check(late.schedule)) == ((("J2", "S1", "max_wait"),), [])
    rush = fs.Instance([[[None]], [[10]]], job_names=["R"], due=[16])
    told = {"ended": {("J1", "S2"): 6}, "new_jobs": rush, "objective": "total_tardiness"}
    assert after(late.schedule, 6, **told).start[1, 1] == 6


def test_news_of_the_future_leaves_what_has_begun_or_left():
    rules = {"blocking": [True, False], "transfer": [4, 0]}
    plan = in_order([[1], [1], [20]], [[10]] * 3, **rules)
    assert after(plan, 13, down=[("S2-M1", 15, 30)]).start[2, 0] == 11
    plan = in_order([[5], [5]], [[10], [10]], release=[0, 7], **rules)
    new = fs.replan(plan, 6, down=[("S2-M1", 7, 30)], **QUICK)
    assert (new.schedule.leave[0, 0], new.affected) == (5, (("J1", "S1", "blocking"),))


def test_an_old_late_job_hides_no_new_one():
    plan = fs.solve(fs.Instance([[[10], [2], [2]]], due=[0, 14, 16]), objective="max_tardiness")
    rush = fs.Instance([[[1]]], due=[11], job_names=["R"])
    assert after(plan.schedule, 10, new_jobs=rush).lateness[1:].max() <= 0


@pytest.mark.parametrize(
    ("now", "started", "expected"),
    [
        (6, {("J1", "S1"): (M1, 1)}, [(1, 5), (5, 9), (9, 13)]),
        (6, {("J2", "S1"): (M1, 3)}, [(0, 3), (3, 7), (7, 11)]),
        (6, {("J2", "S1"): (M1, 6)}, [(0, 4), (6, 10), (10, 14)]),
        (6, {("J2", "S1"): None}, [(0, 4), (6, 10), (10, 14)]),
        (6, {("J3", "S1"): (M1, 4)}, [(0, 4), (8, 12), (4, 8)]),
        (6, {("J1", "S1"): None}, [(6, 10), (10, 14), (14, 18)]),
    ],
)
def test_real_starts(now, started, expected):
    assert spans(after(in_order([[4]] * 3), now, started=started, max_moves=0)) == expected


def test_late_work_keeps_its_mould_from_work_that_is_not_reported():
    shop = fs.Instance([[[4, None], [None, 4]]], resources={"Die": 1}, needs=[{"resource": "Die"}])
    plan = fs.Schedule.from_sequences(shop, [[[0], [1]]])
    assert spans(after(plan, 7, ended={(0, 0): 6})) == [(0, 6), (6, 10)]


def test_a_later_stage_shows_that_the_earlier_is_done():
    new = after(in_order([[4]], [[4]]), 3, started={(0, 1): ("S2-M1", 3)})
    assert new.end.tolist() == [[3, 7]]
    with pytest.raises(fs.InputError, match="never began, but it has begun in stage S2"):
        fs.replan(new, 3, started={(0, 0): None})


@pytest.mark.parametrize(
    ("rules", "machine", "rule"),
    [
        ({"times": [[[4, None]]]}, 1, "barred"),
        ({"release": [5]}, 0, "release"),
        ({"shifts": [[[[5, 20, 24]]] * 2]}, 0, "hours"),
        ({"pinned": [[0, 0, 0]]}, 1, "pinned"),
    ],
)
def test_facts_are_beyond_the_rules(rules, machine, rule):
    shop = fs.Instance(**{"times": [[[4, 4]]], **rules})
    new = fs.replan(fs.solve(shop).schedule, 3, started={(0, 0): (machine, 2)})
    plan = new.schedule
    assert (fs.check(plan), new.affected, plan.instance) == ([], (("J1", "S1", rule),), shop)
    assert spans(plan) == [(2, 6)] and fs.check(
        fs.Schedule(shop, plan.machine, plan.start, plan.end)
    )


def test_work_that_waits_is_still_held_to_the_rules(tmp_path):
    fs.write(after(in_order([[4]] * 2), 2, ended={(0, 0): 7}), tmp_path / "plan.json")
    saved = json.loads((tmp_path / "plan.json").read_text())
    saved["operations"][1] |= {"start": 1, "end": 5}
    (tmp_path / "plan.json").write_text(json.dumps(saved))
    (breach,) = fs.check(fs.read_schedule(tmp_path / "plan.json"))
    assert "J2" in breach and "overlaps" in breach


def test_retiring_keeps_families_and_waits_and_frees_names():
    rules = {"family": [0, 1], "setup": [[[0, 3], [9, 0]]], "after": [[0, 1, 20]], "due": [0, 30]}
    plan = after(in_order([[2], [2]], **rules), 5, retire=True, objective="total_tardiness")
    assert (plan.instance.job_names, plan.total_tardiness, plan.total_setup) == (("J2",), 0, 3)
    assert (spans(plan), plan.explain(0)[0]) == ([(22, 24)], ("S1", "job", "J1", 22))
    again = fs.Instance([[[1]]], family=[0], job_names=["J1"])
    plan = after(plan, 25, new_jobs=again, retire=True)
    assert (plan.instance.job_names, spans(plan)) == (("J1",), [(34, 35)])
    with pytest.raises(fs.InputError, match="knows what happened until 25"):
        fs.replan(plan, 20)


def test_the_last_finished_job_stays_until_there_is_another():
    with pytest.warns(UserWarning, match="all jobs are finished"):
        assert after(in_order([[2], [2]]), 9, retire=True).instance.job_names == ("J2",)


ACTUALS = """Order,Machine,Start,Actual start,Actual end
J2,S1-M1,2027-01-04 08:04,2027-01-04 08:05:30,
J1,S1-M1,2027-01-04 08:00,2027-01-04 08:00,2027-01-04 08:05
J1,S1-M1,2027-01-04 08:00,2027-01-04 08:00,
J3,,2027-01-04 08:08,,
"""


@pytest.fixture
def dated():
    return in_order([[4]] * 3, plan_start="2027-01-04 08:00", time_unit="minutes")


def test_actuals_are_read_as_the_floor_exports_them(dated, tmp_path):
    (tmp_path / "floor.csv").write_text(ACTUALS)
    now = datetime(2027, 1, 4, 8, 12)
    frame = pd.read_csv(tmp_path / "floor.csv")
    for table in (tmp_path / "floor.csv", frame, frame.to_dict("records")):
        with warnings.catch_warnings(action="error"):
            assert spans(after(dated, now, actuals=table)) == [(0, 5), (5.5, 13), (13, 17)]


def test_an_export_may_go_on_listing_retired_jobs(dated, tmp_path):
    (tmp_path / "floor.csv").write_text(ACTUALS)
    plan = after(dated, 7, actuals=tmp_path / "floor.csv", retire=True)
    assert after(plan, 8, actuals=tmp_path / "floor.csv").instance.job_names == ("J2", "J3")


def test_work_that_the_actuals_lack_is_named(dated):
    with pytest.warns(UserWarning, match="no row for job J2 in stage S1"):
        after(dated, 6, actuals=[{"job": "J1", "stage": "S1", "start": 0, "end": 4}])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("J9,S1,S1-M1,0,1", "row 3: there is no job 'J9'"),
        ("J2,S1,S1-M1,5,4", "row 3: job J2 in stage S1 ends at 4, before its start"),
        ("J2,S1,S1-M1,5,7", "row 3: job J2 in stage S1 ends at 7, which is after now"),
        ("J2,S1,S1-M1,7,", "row 3: job J2 in stage S1 starts at 7, which is after now"),
        ("J2,S1,Lathe,5,", "row 3: there is no machine 'Lathe'"),
        ("J1,S1,S1-M1,0,3", "row 3 and .*row 2 differ"),
        ("J2,S1,S1-M1,soon,", "row 3, column 'start' is 'soon'"),
    ],
)
def test_bad_actuals_are_refused_with_their_row(row, message, tmp_path):
    (tmp_path / "floor.csv").write_text(f"job,stage,machine,start,end\nJ1,S1,S1-M1,0,4\n{row}\n")
    with pytest.raises(fs.InputError, match=message):
        fs.replan(in_order([[4]] * 3), 6, actuals=tmp_path / "floor.csv")


def test_any_news_leaves_a_valid_plan_and_told_twice_changes_nothing(tmp_path):
    rules = set()
    for seed in range(150):
        rules |= news.run_chain(seed, tmp_path if seed % 10 == 0 else None)
    assert rules >= {"barred", "overlap", "hours", "max_wait", "unbroken", "restarted"}


def test_a_month_on_the_floor(tmp_path):
    history = floor.simulate(25, tmp_path, iterations=50)
    early, late = (max(day.file_size for day in part) for part in (history[:25], history[25:]))
    assert late < 1.3 * early


def rows(*reports):
    return [{"job": job, "stage": "S1", "start": start, "end": end} for job, start, end in reports]


def test_a_missed_clock_off_still_holds_its_operator():
    times = [[10, None], [10, None], [None, 10], [None, 10]]
    shop = fs.Instance([times], resources={"Op": 2}, needs=[{"resource": "Op"}])
    plan = fs.Schedule.from_sequences(shop, [[[0, 1], [2, 3]]])
    told = rows(("J1", 0, None), ("J2", 10, None), ("J3", 0, 10), ("J4", None, None))
    assert spans(after(plan, 12, actuals=told))[3] == (13, 23)


def test_jobs_scanned_into_an_oven_moments_apart_are_one_load():
    plan = fs.Schedule.from_sequences(fs.Instance([[[60], [120]]], capacity=[[2]]), [[[[0, 1]]]])
    told = rows(("J1", 1, None), ("J2", 1.5, None))
    new = after(plan, 10, actuals=told)
    assert spans(new) == [(1.5, 121.5)] * 2
    assert after(new, 10, actuals=told) == new


@pytest.mark.filterwarnings("ignore:the actuals have no row")
@pytest.mark.parametrize("start", [0, 5, 29])
def test_unreported_work_that_was_not_half_done_goes_behind(start):
    new = after(in_order([[60], [60]]), 45, actuals=rows(("J2", start, None)))
    assert spans(new) == [(start + 60, start + 120), (start, start + 60)]


def test_a_repair_can_overrun():
    down = after(in_order([[60], [60]]), 30, down=[(M1, 20, 60)])
    assert spans(after(down, 80, up=[(M1, 80)])) == [(0, 120), (120, 180)]


def test_a_planned_end_is_not_taken_for_the_real_one():
    row = {"job": "J1", "stage": "S1", "start": 0, "end": 60, "actual start": 45}
    with pytest.raises(fs.InputError, match="'end' may be the planned end"):
        after(in_order([[60]]), 65, actuals=[row])


def test_clocking_on_early_counts_as_the_start():
    plan = in_order([[60]], plan_start="2027-01-04 08:00", time_unit="minutes")
    told = rows(("J1", "2027-01-04 07:55", "2027-01-04 08:55"))
    with pytest.warns(UserWarning, match="before the plan's start"):
        assert spans(after(plan, 70, actuals=told)) == [(0, 55)]


def test_after_retiring_a_slip_in_a_name_is_refused_and_no_wait_turns_idle():
    plan = after(in_order([[60], [60]]), 70, retire=True)
    assert [reason.cause for reason in plan.explain("J2")] == ["machine", "work"]
    with pytest.raises(fs.InputError, match="no job 'JJ2'"):
        after(plan, 80, actuals=rows(("JJ2", 60, None)))
