"""Resources, shared machines and the other ties, on cases that can be worked out by hand."""

import pickle
import warnings

import pytest

import flowspan as fs
from support.shops import tied_fields

TWO_PRESSES = [[[30, 30], [30, 30]]]
MOULD = {"resources": {"Mould": 1}, "needs": [{"resource": "Mould"}]}


def solved(shop, objective="makespan"):
    result = fs.solve(shop, objective=objective, max_iterations=500, threads=1)
    assert not fs.check(result.schedule)
    return result


def test_one_mould_keeps_two_presses_from_working_at_once():
    shop = fs.Instance(TWO_PRESSES, **MOULD)
    result = solved(shop)
    assert (result.objective, fs.lower_bound(shop)) == (60, 60)
    reasons = result.schedule.explain(int(result.schedule.end.argmax()))
    assert sum(own.time for own in reasons if own.cause in ("resource", "machine")) == 30


def test_a_machine_in_two_stages_counts_once_in_the_bound():
    shop = fs.Instance([[[10], [10]]] * 2, same_machine=[[[0, 0], [1, 0]]])
    assert (solved(shop).objective, fs.lower_bound(shop)) == (40, 40)


def test_an_order_in_lots_is_late_once():
    shop = fs.Instance([[[4], [4]]], due=[1, 1], lot_of=["A", "A"])
    assert solved(shop, "total_tardiness").objective == 7
    assert solved(shop, "tardy_jobs").objective == 1


@pytest.mark.parametrize(
    "ties",
    [
        {"after": [[0, 1], [1, 0]]},
        {"deadline": [29, None]},
        {"pinned": [{"job": job, "stage": 0, "machine": 0, "start": 5 * job} for job in (0, 1)]},
    ],
    ids=lambda ties: next(iter(ties)),
)
def test_what_is_plainly_impossible_is_refused_by_name(ties):
    with pytest.raises(fs.InputError, match="J1"):
        fs.Instance(TWO_PRESSES, **ties)


def test_deadlines_that_cannot_all_be_kept_give_the_nearest_schedule():
    with pytest.raises(fs.NoScheduleError, match=r"J[12]") as caught:
        solved(fs.Instance(TWO_PRESSES, deadline=[40, 40], **MOULD))
    assert caught.value.is_proved and len(fs.check(caught.value.nearest)) == 1


def test_a_replan_goes_on_past_a_deadline_and_lists_the_job():
    plan = solved(fs.Instance([[[10], [10]]], deadline=[10, 20])).schedule
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        result = fs.replan(plan, 10, down=[((0, 0), 10, 15)], max_iterations=100, threads=1)
    assert result.objective == 25 and len(result.affected) == 1


def test_a_new_job_may_not_take_the_name_of_an_order():
    plan = solved(fs.Instance([[[4], [4]]], lot_of=["A", "A"])).schedule
    with pytest.raises(fs.InputError, match="already has an order 'A'"):
        fs.replan(plan, 1, new_jobs=fs.Instance([[[1]]], job_names=["A"]), max_iterations=10)


@pytest.mark.parametrize("method", [fs.GA(), fs.MILP()], ids=["GA", "MILP"])
def test_other_methods_refuse_a_tie_by_name(method):
    with pytest.raises(fs.InputError, match=r"resources|needs"):
        fs.solve(fs.Instance(TWO_PRESSES, **MOULD), method)


def test_ties_survive_json_and_pickles(tmp_path):
    kept = 0
    for seed in range(60):
        try:
            shop = fs.Instance(**tied_fields(seed))
        except fs.InputError:
            continue
        fs.write(shop, tmp_path / "shop.json")
        assert fs.read(tmp_path / "shop.json") == shop == pickle.loads(pickle.dumps(shop))
        kept += 1
    assert kept > 40
