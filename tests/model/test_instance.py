import math
import pickle

import numpy as np
import pytest

import flowspan as fs

TWO = [[[1, 2], [3, 4]]]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"times": [[[1, 2], [3]]]}, r"times\[0\]\[1\] has 1 entries; give 2"),
        ({"times": [[[1], [2]], [[1]]]}, r"times\[1\] has 1 entries; give 2"),
        ({"times": [[[1, -2]]]}, r"times\[0\]\[0\]\[1\] is -2, which is negative"),
        ({"times": [[[1], [math.nan]]]}, r"times\[0\]\[1\]\[0\] is NaN"),
        ({"times": [[[1, "2"]]]}, r"times\[0\]\[0\]\[1\] is '2'"),
        ({"times": [[[True]]]}, r"times\[0\]\[0\]\[0\] is True"),
        ({"times": [[[2**63]]]}, r"times\[0\]\[0\]\[0\] .* too large"),
        ({"times": [[[10**400]]]}, r"times\[0\]\[0\]\[0\] is a huge number"),
        ({"times": [[[2**52], [2**52]]]}, "overflow"),
        ({"times": [[[1e10], [0.000001]]]}, "fewer decimal places"),
        ({"times": [[[None]], [[None]]]}, "job 0 is barred from every machine"),
        ({"times": [[1, 2]]}, r"times\[0\]\[0\] is 1; give a list"),
        ({"times": []}, "no stages"),
        ({"times": [[]]}, "no jobs"),
        ({"times": [[[]]]}, "no machines"),
        ({"times": [[[1]]] * 101}, "101 stages, and the limit is 100"),
        ({"times": [[[1] * 1001]]}, "1,001 machines"),
        ({"times": [[[1]] * 100_001]}, "100,001 jobs"),
        ({"times": np.broadcast_to(1.0, (100, 100_000, 1000))}, "limit is 50,000,000"),
        (
            {"times": np.ones((1, 9000, 1)), "setup": [np.broadcast_to(1, (9000, 9000))]},
            "limit is 50,",
        ),
        ({"times": TWO, "relase": [0, 0]}, "did you mean 'release'"),
        ({"times": TWO, "release": [0]}, "release has 1 entries; give 2"),
        ({"times": TWO, "release": [0, None]}, r"release\[1\] is missing"),
        ({"times": TWO, "ready": [[0, -1]]}, r"ready\[0\]\[1\] is -1"),
        ({"times": TWO, "weight": [1, -1]}, r"weight\[1\] is -1"),
        ({"times": TWO, "family": [0, 0.5]}, r"family\[1\] is 0.5"),
        ({"times": TWO, "family": [0, 1], "setup": [[[0]]]}, r"family\[1\] is 1"),
        ({"times": TWO, "setup": [[[0, 1], [-1, 0]]]}, r"setup\[0\]\[1\]\[0\] is -1"),
        ({"times": TWO, "setup": [[[0]]]}, r"setup\[0\] has 1 entries"),
        ({"times": TWO, "crews": [0]}, r"crews\[0\] is 0"),
        ({"times": TWO, "breaks": [[[], [[5, 2]]]]}, r"breaks\[0\]\[1\]\[0\] .* ends before"),
        ({"times": TWO, "job_names": ["a", "a"]}, r"job_names\[1\] repeats 'a'"),
        ({"times": TWO, "plan_start": "2027-01-04"}, "needs a time_unit"),
        ({}, "times is missing"),
    ],
)
def test_bad_input_names_the_place(fields, message):
    with pytest.raises(fs.InputError, match=message):
        fs.Instance(**fields)


def test_none_infinity_and_masks_all_bar_a_machine():
    expected = fs.Instance([[[1, None], [2, 3]]])
    masked = np.ma.array([[1, 9], [2, 3]], mask=[[0, 1], [0, 0]])
    for table in (
        np.array([[1, np.inf], [2, 3]]),
        masked,
        list(masked),
        np.array([[1, None], [2, 3]]),
    ):
        assert fs.Instance([table]) == expected
    assert fs.Instance(masked[None]) == expected


def test_decimals_are_exact():
    result = fs.solve(fs.Instance([[[0.1], [0.2]], [[0.000001], [0.000001]]]))
    assert (result.objective, result.status) == (0.300001, "optimal")


def test_finer_decimals_are_rounded_with_one_warning():
    with pytest.warns(UserWarning, match="six decimal places") as caught:
        shop = fs.Instance([[[1 / 3], [2 / 3]]], release=[0, 1 / 7])
    assert len(caught) == 1
    assert shop.times[0].tolist() == [[0.333333], [0.666667]]
    assert fs.solve(shop).objective == 1


def test_it_cannot_be_changed():
    times = np.ones((1, 2, 2))
    shop = fs.Instance(times)
    times[:] = 9
    assert shop.times[0].max() == 1
    with pytest.raises(AttributeError):
        shop.release = [1, 1]
    with pytest.raises(ValueError, match="read-only"):
        shop.times[0][0, 0] = 5


def test_replace_gives_a_changed_copy(example):
    free = example.replace(release=None, ready=None)
    assert (fs.solve(free).objective, fs.solve(example).objective) == (20, 24)
    assert free.replace(release=example.release, ready=example.ready) == example


def test_a_stage_wide_setup_table_is_not_copied():
    shop = fs.Instance(np.ones((1, 3000, 1000)), setup=[np.ones((3000, 3000))])
    assert shop.setup[0].shape == (3000, 3000)


def test_it_pickles_and_hashes(factory):
    copy = pickle.loads(pickle.dumps(factory))
    assert copy == factory != factory.replace(crews=None)
    assert hash(copy) == hash(factory)
