"""What every method promises."""

import itertools
import pickle

import numpy as np
import pytest

import flowspan as fs


@pytest.fixture(params=[fs.Search(), fs.GA("both"), fs.MILP()], ids=lambda m: type(m).__name__)
def method(request):
    return request.param


def test_the_papers_example(example, method, capfd):
    result = fs.solve(example, method)
    assert (result.objective, result.schedule.makespan, fs.check(result.schedule)) == (24, 24, [])
    assert result.lower_bound <= 24 and result.history[-1].objective == 24
    assert capfd.readouterr() == ("", "")


def test_no_time_still_gives_a_schedule(hard_shop, method):
    result = fs.solve(hard_shop, method, time_limit=0)
    assert (fs.check(result.schedule), result.status) == ([], "feasible")


def test_initial_is_never_made_worse(hard_shop, method):
    good = fs.solve(hard_shop, max_iterations=2000)
    result = fs.solve(hard_shop, method, initial=good.schedule, time_limit=0.01)
    assert result.objective <= good.objective


def test_target_ends_the_run(hard_shop, method):
    result = fs.solve(hard_shop, method, target=1e9, time_limit=60)
    assert (len(result.history), result.iterations) == (1, 0)


def test_the_callback_hears_each_improvement(example, method):
    heard = []
    result = fs.solve(example, method, callback=heard.append)
    values = [step.objective for step in heard]
    assert values == [step.objective for step in result.history]
    assert all(before > after for before, after in itertools.pairwise(values))
    assert [step.schedule.makespan for step in heard] == values


def test_the_callback_can_stop_the_run(hard_shop, method):
    heard = []
    result = fs.solve(
        hard_shop, method, time_limit=60, callback=lambda step: not heard.append(step)
    )
    assert [step.objective for step in heard] == [result.objective]


def test_the_callbacks_exception_reaches_the_caller(hard_shop, method):
    with pytest.raises(ZeroDivisionError) as caught:
        fs.solve(hard_shop, method, time_limit=60, callback=lambda _: 1 / 0)
    assert fs.check(caught.value.result.schedule) == []


def test_progress_goes_to_stderr(example, method, capfd):
    fs.solve(example, method, progress=True)
    out, err = capfd.readouterr()
    assert out == "" and "best 24  bound" in err and "time" in err


def test_the_gap_at_zero(method):
    result = fs.solve(fs.Instance([[[1], [1]]], due=[9, 9]), method, objective="total_tardiness")
    assert (result.objective, result.gap, result.status) == (0, 0, "optimal")


def test_a_due_date_objective_needs_due_dates(example, method):
    with pytest.raises(fs.InputError, match="needs due dates"):
        fs.solve(example, method, objective={"makespan": 1, "tardy_jobs": 1})


def test_everything_pickles_and_numpys_generator_is_untouched(example, method):
    before = np.random.get_state()[1].copy()
    result = fs.solve(example, method)
    assert pickle.loads(pickle.dumps((method, result))) == (method, result)
    assert np.array_equal(np.random.get_state()[1], before)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objective": "makespam"}, "did you mean 'makespan'"),
        ({"objective": {"makespan": -1}}, "objective.*-1"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"time_limit": float("nan")}, "time_limit is nan"),
        ({"threads": 0}, "threads is 0"),
        ({"seed": 1.5}, "seed is 1.5"),
        ({"method": "ga"}, "pass fs.Search"),
        ({"initial": fs.decode_order(fs.Instance([[[1]]]), [0])}, "initial is a schedule for"),
    ],
)
def test_bad_arguments(example, arguments, message):
    with pytest.raises(fs.InputError, match=message):
        fs.solve(example, **arguments)
