"""Frames and series with labels."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import flowspan as fs

pytestmark = pytest.mark.filterwarnings("error")

TIMES = pd.DataFrame([[1, 2], [3, 4], [5, 6]], index=list("ABC"), columns=["M", "N"])
NAMES = {"job_names": list("ABC"), "stage_names": ["a", "b"], "machine_names": [["M", "N"]] * 2}
PLAIN = TIMES.reset_index(drop=True)
SORTED = PLAIN.iloc[[1, 2, 0]]
COLOURS = {"family": ["blue", "red", "red"], "family_names": ["blue", "red"]}


def test_frames_in_different_orders_are_matched_by_their_labels():
    cut = pd.DataFrame([[1, 2], [3, 4], [5, 6]], index=list("ABC"), columns=["M", "N"])
    weld = pd.DataFrame([[7], [8], [9]], index=list("ABC"), columns=["W"])
    due, ready = pd.Series({"C": 30, "A": 10, "B": 20}), pd.Series({"N": 2, "M": 1})
    plain = {"due": [10, 20, 30], "ready": [[1, 2], None]}
    expected = fs.Instance([cut.to_numpy(), weld.to_numpy()], **plain)
    assert fs.Instance([cut, weld[::-1]], due=due, ready=[ready, None]) == expected
    names = {"job_names": list("ABC"), "machine_names": [["M", "N"], ["W"]]}
    for turned in (cut.iloc[::-1, ::-1], pl.DataFrame({"N": [2, 4, 6], "M": [1, 3, 5]})):
        assert fs.Instance([turned, weld], **plain, **names) == expected.replace(**names)
    with pytest.warns(UserWarning, match="due is matched by position, since its label 'X'"):
        fs.Instance([cut], due=due.rename({"C": "X"}))


def test_families_may_be_names():
    times, family = [[[1], [1], [1]]], ["red", "blue", "red"]
    setup = pd.DataFrame([[9, 0], [0, 1]], index=["red", "blue"], columns=["blue", "red"])
    shop = fs.Instance(
        times, family=family, setup=[setup], initial_setup=[pd.Series({"red": 2, "blue": 0})]
    )
    assert (shop.family_names, shop.family.tolist()) == (("red", "blue"), [0, 1, 0])
    assert fs.Schedule.from_sequences(shop, [[[0, 1, 2]]]).makespan == 2 + 9 + 1 + 3
    assert fs.Instance(times, family=family).family_names == ("red", "blue")
    with pytest.raises(fs.InputError, match="give family_names"):
        fs.Instance(times, family=family, setup=[setup.to_numpy()])
    with pytest.raises(fs.InputError, match=r"family\[1\] is 'blue'; did you mean 'blu'"):
        fs.Instance(times, family=family, family_names=["red", "blu"])


def test_setups_between_jobs_go_by_the_jobs_labels():
    times = pd.DataFrame({"M": [1, 1]}, index=["A", "B"])
    setup = pd.DataFrame([[0, 3], [5, 0]], index=["B", "A"], columns=["B", "A"])
    assert fs.Instance([times], setup=[[setup]]).setup[0].ravel().tolist() == [0, 5, 3, 0]


def frame(rows, index, columns):
    return pd.DataFrame(rows, index=list(index), columns=list(columns))


@pytest.mark.parametrize(
    ("key", "labelled", "plain"),
    [
        ("due", pd.Series({"c ": 3, "A": 1, "b": 2}), [1, 2, 3]),
        ("crews", pd.Series({"b": 2, "a": 1}), [1, 2]),
        ("ready", frame([[4, 3], [2, 1]], "ba", "NM"), [[1, 2], [3, 4]]),
        ("transfer", frame([[0, 0, 0], [3, 1, 2]], "ba", "CAB"), [[1, 2, 3], [0, 0, 0]]),
        ("breaks", [pd.Series({"N": [[0, 5]], "M": []}), None], [[[], [[0, 5]]], None]),
        ("initial_setup", frame([[4, 3], [2, 1]], "ba", ["red", "blue"]), [[1, 2], [3, 4]]),
        ("setup", [pl.DataFrame({"red": [0, 7], "blue": [5, 0]}), None], [[[0, 7], [5, 0]], None]),
        ("setup", [pd.DataFrame({"red": [0, 7], "blue": [5, 0]}), None], [[[0, 7], [5, 0]], None]),
        ("times", [[row[::-1] for _, row in TIMES.iterrows()], TIMES], [TIMES.to_numpy()] * 2),
    ],
)
def test_every_table_is_matched_by_name_in_a_new_shop_and_a_changed_one(key, labelled, plain):
    fields = {"times": [TIMES.to_numpy()] * 2, **NAMES, **COLOURS}
    expected = fs.Instance(**fields | {key: plain})
    assert fs.Instance(**fields | {key: labelled}) == expected
    assert fs.Instance(**fields).replace(**{key: labelled}) == expected


@pytest.mark.parametrize("index", [pd.RangeIndex(103, 100, -1), pd.Index([103.0, 102.0, 101.0])])
def test_numbers_are_labels_too(index):
    shop = fs.Instance([[[1]] * 3], job_names=[101, 102, 103], due=pd.Series([3, 2, 1], index))
    assert shop.due.tolist() == [1, 2, 3]


def test_damaged_families_are_refused():
    circle = []
    circle.append(circle)
    for fields in ({"family": circle}, {"family": ["a", "b", "c"], "family_names": 5}):
        with pytest.raises(fs.InputError, match="family"):
            fs.Instance([TIMES], **fields)


def test_the_default_names_of_jobs_are_labels_too():
    due = pd.Series({"J3": 3, "J1": 1, "J2": 2})
    assert fs.Instance([np.ones((3, 1))], due=due).due.tolist() == [1, 2, 3]


def test_family_numbers_count_from_zero_and_warn_where_they_look_like_labels():
    setup = frame([[0, 5, 0], [7, 0, 3], [0, 0, 0]], [1, 2, 3], [1, 2, 3])

    def total(family, setup=setup):
        shop = fs.Instance([[[1], [1]]], family=family, setup=[setup])
        return fs.Schedule.from_sequences(shop, [[[0, 1]]]).total_setup

    with pytest.warns(UserWarning, match="give them as text"):
        assert total([1, 2]) == 3
    assert total(["1", "2"]) == total([0, 1]) == 5
    assert total([0, 1], frame([[0, 7], [5, 0]], [1, 0], [1, 0])) == 5


def test_a_square_frame_is_turned_only_if_both_its_axes_show_it():
    square, names = TIMES[:2], {"job_names": ["A", "B"], "machine_names": [["M", "N"]]}
    assert fs.Instance([square.T], **names) == fs.Instance([square], **names)
    numbered = pd.DataFrame([[1, 2], [3, 4]], columns=[1, 2])
    assert fs.Instance([numbered], job_names=[1, 2]).times[0].tolist() == [[1, 2], [3, 4]]
    transfer = frame([[1, 0], [2, 0]], "AB", "xy")
    shop = fs.Instance([square] * 2, stage_names=["x", "y"], transfer=transfer)
    assert shop.transfer[0].tolist() == [1, 2]


def test_a_pivot_is_matched_by_the_level_that_varies():
    long = pd.DataFrame({"job": list("AABB"), "machine": ["Saw", "Laser"] * 2, "t": [4, 3, 6, 9]})
    shop = fs.Instance(
        [long.pivot(index="job", columns="machine")], machine_names=[["Saw", "Laser"]]
    )
    assert shop.times[0].tolist() == [[4, 3], [6, 9]]


def test_nulls_in_a_frame_of_setups_get_a_warning():
    with pytest.warns(UserWarning, match="setup has nulls, which forbid"):
        fs.Instance([[[1], [1]]], setup=[pd.DataFrame([[None, 1], [2, None]], dtype=float)])


def test_rows_of_ties_and_periods_go_by_their_headers():
    after, shifts = (
        pd.DataFrame({"then": [0], "first": [1]}),
        {"from": [0], "every": [24], "to": [8]},
    )
    shop = fs.Instance([[[1], [1]]], after=after, shifts=[[pl.DataFrame(shifts)]])
    assert (shop.after, shop.shifts[0][0].tolist()) == (((1, 0, 0),), [[0, 8, 24]])


@pytest.mark.parametrize("names", [None, [["M", "N"]]])
def test_new_jobs_go_by_the_labels_of_their_machines(names):
    plan = fs.decode_order(fs.Instance([TIMES], machine_names=names), range(3))
    new = fs.Instance([pd.DataFrame({"N": [1], "M": [50]})])
    update = fs.replan(plan, 0, new_jobs=new, max_iterations=1)
    assert update.schedule.instance.times[0][-1].tolist() == [50, 1]


def test_a_shop_without_names_remembers_its_labels():
    shop, due = fs.Instance([TIMES]).replace(weight=[1, 1, 1]), pd.Series([3, 1, 2], list("CAB"))
    shop = pickle.loads(pickle.dumps(shop))
    assert shop.replace(due=due).due.tolist() == [1, 2, 3]
    assert shop.replace(times=[TIMES.iloc[::-1, ::-1]]) == shop
    assert shop.replace(due=due.set_axis(["J3", "J1", "J2"])).due.tolist() == [1, 2, 3]
    factors = pd.DataFrame({"S1": [3, 1, 2]}, list("CAB"))
    plan = fs.Schedule.from_sequences(shop, [[[0, 1, 2], []]])
    assert plan.simulate([factors]).end.tolist() == [[1, 7, 22]]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: fs.Instance([TIMES], due=pd.Series([1, 2, 3], list("AAC"))), "stands twice"),
        (lambda: fs.Instance([TIMES], due=pd.Series([1, 2, 3], list("XYZ"))), "'X' is no job's"),
        (
            lambda: fs.Instance([np.ones((3, 1))], job_names=[*"XYZ"], due=TIMES.M),
            "'A' is no job's",
        ),
        (lambda: fs.Instance([SORTED[["M"]]], job_names=SORTED.N, due=PLAIN.M), "default index"),
        (
            lambda: fs.Instance([np.ones((3, 1))], job_names=PLAIN.N + 9, due=SORTED.M),
            "default index",
        ),
        (lambda: fs.Instance([SORTED[["M"]]]).replace(due=PLAIN.M), "default index"),
        (lambda: fs.Instance([np.ones((3, 1))]).replace(due=TIMES.M), "'A' is no job's"),
        (
            lambda: fs.Instance(
                [TIMES.reset_index(drop=True)], due=pd.Series([3, 1, 2]).sort_values()
            ),
            "default index",
        ),
    ],
)
def test_labels_that_cannot_be_matched_get_a_warning(build, cause):
    with pytest.warns(UserWarning, match=f"due is matched by position, since .*{cause}"):
        build()


def test_columns_of_one_filtered_frame_need_no_warning():
    orders = TIMES.assign(name=[1, 2, 3]).set_axis([0, 2, 5])
    shop = fs.Instance([orders[["M"]]], job_names=orders.name, due=orders.N)
    assert shop.replace(release=orders.M).release.tolist() == [1, 3, 5]
    assert fs.Instance([np.ones((3, 1))]).replace(due=orders.N).due.tolist() == [2, 4, 6]


def test_reordering_the_jobs_in_a_changed_shop_warns_of_what_stays_behind():
    shop = fs.Instance([TIMES], job_names=TIMES.index, due=[1, 2, 3])
    with pytest.warns(UserWarning, match="what you do not replace is matched by position"):
        shop.replace(times=[TIMES[::-1]], job_names=TIMES.index[::-1])


def test_new_family_names_replace_the_old_where_no_setups_hold_them():
    shop = fs.Instance([TIMES], **COLOURS).replace(family=["x", "y", "x"])
    assert (shop.family_names, shop.family.tolist()) == (("x", "y"), [0, 1, 0])
