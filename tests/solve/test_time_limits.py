"""What happens when time runs out."""

from unittest import mock

import pytest

import flowspan as fs
from flowspan._solve import request
from support import stalls


@pytest.mark.parametrize("first", range(0, 40, 10))
def test_results_are_true_wherever_the_clock_cuts_in(first):
    assert sum(stalls.compare(seed) for seed in range(first, first + 10)) > 500


@pytest.mark.parametrize("first", range(0, 30, 15))
def test_so_are_those_of_shops_with_ties(first):
    assert sum(stalls.compare_ties(seed) for seed in range(first, first + 15)) > 300


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"time_limit": 0.05, "max_moves": 5}])
def test_a_short_replan_counts_no_transfer_that_is_past(limits):
    shop = fs.Instance([[[5, 6]] * 12] * 3, transfer=[30, 30, 0], max_wait=[60, None, None])
    plan = fs.solve(shop, objective="total_flow_time", max_iterations=200, threads=1).schedule
    result = fs.replan(plan, 50, down=[("S2-M1", 50, 80)], **limits)
    assert 0 < result.lower_bound <= result.objective


@pytest.mark.expects_false_bound
@pytest.mark.parametrize("method", [fs.GA(generations=5), fs.MILP(warm_start=False)], ids=repr)
def test_a_false_bound_is_withdrawn_with_a_warning(example, method):
    with (
        mock.patch.object(request.Request, "lower_bound", return_value=1_000),
        pytest.warns(RuntimeWarning, match="a lower bound of 1000 proved false"),
    ):
        result = fs.solve(example, method)
    assert fs.check(result.schedule) == []
    assert all(step.lower_bound <= 24 for step in (result, *result.history))
