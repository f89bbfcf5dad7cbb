import numpy as np
import pytest

import flowspan as fs

TABLE_1 = {
    "machine": np.array([[2, 1], [3, 1], [3, 1], [3, 2], [2, 2], [1, 2]]) - 1,
    "start": np.array([[3, 9], [5, 12], [11, 19], [0, 10], [9, 15], [15, 20]]),
    "end": np.array([[9, 12], [11, 19], [19, 24], [5, 15], [15, 20], [20, 24]]),
}


def test_table_1_is_valid_at_24(example):
    plan = fs.Schedule(example, **TABLE_1)
    assert (fs.check(plan), plan.makespan) == ([], 24)


@pytest.mark.parametrize(
    ("job", "stage", "machine", "start", "end", "breach"),
    [
        (5, 0, 0, 11, 16, "J6 on machine S1-M1 (stage S1) starts at 11, before its release at 12"),
        (0, 0, 1, 2, 8, "before the machine is ready at 3"),
        (0, 1, 0, 8, 11, "before it leaves stage S1 at 9"),
        (2, 1, 0, 19, 25, "ends at 25, but it takes 5"),
        (1, 1, 0, 11, 18, "overlaps job J1, which runs until 12"),
        (2, 1, -1, 19, 19, "job J3 needs stage S2, but has no machine there"),
    ],
)
def test_each_plain_breach(example, job, stage, machine, start, end, breach):
    edited = {name: table.copy() for name, table in TABLE_1.items()}
    for name, value in zip(edited, (machine, start, end)):
        edited[name][job, stage] = value
    [found] = fs.check(fs.Schedule(example, **edited))
    assert breach in found


@pytest.mark.parametrize(
    ("rules", "machine", "setup_start", "start", "end", "breach"),
    [
        ({"times": [[[2, None], [2, 2]]]}, [1, 0], [0, 0], [0, 0], [2, 2], "barred"),
        ({"setup": [[[0, 3], [0, 0]]]}, [0, 0], [0, 2], [0, 4], [2, 6], "setup of 3 after job J1"),
        (
            {"setup": [[[0, 3], [0, 0]]]},
            [0, 0],
            [0, 1],
            [0, 4],
            [2, 6],
            "begins its setup at 1, and overlaps",
        ),
        (
            {"initial_setup": [[1, 0]], "ready": [[1, 0]]},
            [0, 1],
            [0, 0],
            [1, 0],
            [3, 2],
            "is ready at 1",
        ),
        (
            {"initial_setup": [[2, 2]], "crews": [1]},
            [0, 1],
            [0, 1],
            [2, 3],
            [4, 5],
            "2 setups at once",
        ),
        ({"breaks": [[[[1, 3]], []]]}, [0, 1], [0, 0], [0, 0], [2, 2], "would end at 4"),
        (
            {"breaks": [[[[1, 3]], []]]},
            [0, 1],
            [2, 0],
            [2, 0],
            [5, 2],
            "in a break that lasts until 3",
        ),
        (
            {"initial_setup": [[2, 1]], "crews": [1], "breaks": [[[[1, 5]], []]]},
            *([0, 1], [0, 2], [6, 3], [8, 5], "2 setups at once"),
        ),
        ({"times": [[[9, 9], [0, 0]]]}, [0, 0], [0, 4], [0, 4], [9, 4], "overlaps job J1"),
        (
            {},
            [0, 0],
            [0, 1.999999],
            [0, 1.999999],
            [2, 3.999999],
            "starts at 1.999999, and overlaps",
        ),
    ],
)
def test_each_breach_of_a_rule(rules, machine, setup_start, start, end, breach):
    shop = fs.Instance(**{"times": [[[2, 2], [2, 2]]], **rules})
    columns = (np.c_[column] for column in (machine, start, end, setup_start))
    [found] = fs.check(fs.Schedule(shop, *columns))
    assert breach in found


@pytest.mark.parametrize(
    ("fields", "start", "end", "message"),
    [
        ({"transfer": [1, 0]}, [[0, 2], [2, 5]], [[2, 5], [4, 8]], "its transfer takes 1"),
        ({"max_wait": [0, 0]}, [[0, 2], [2, 5]], [[2, 5], [4, 8]], "its max_wait is 0"),
        ({"blocking": [True, True]}, [[0, 3], [2, 6]], [[2, 6], [4, 9]], "blocking the machine"),
        ({"capacity": [None, [1]]}, [[0, 4], [2, 4]], [[2, 7], [4, 7]], "the capacity is 1"),
        (
            {"capacity": [None, [2]], "family": [0, 1]},
            [[0, 4], [2, 4]],
            [[2, 7], [4, 7]],
            "another family",
        ),
        ({"capacity": [None, [2]]}, [[0, 4], [2, 4]], [[2, 7], [4, 8]], "its load takes 3"),
        ({"capacity": [None, [2]]}, [[0, 4], [2, 5]], [[2, 7], [4, 8]], "overlaps job J1"),
        (
            {"shifts": [None, [[[3, 20, 24]]]]},
            [[0, 2], [2, 6]],
            [[2, 6], [4, 9]],
            "outside the machine's shifts",
        ),
        (
            {"shifts": [None, [[[0, 6, 7]]]]},
            [[0, 2], [2, 5]],
            [[2, 5], [4, 8]],
            "it would end at 9",
        ),
        (
            {"shifts": [None, [[[0, 6, 7]]]], "unbroken": [False, True]},
            [[0, 2], [2, 5]],
            [[2, 5], [4, 9]],
            "unbroken",
        ),
    ],
)
def test_each_breach_of_a_real_shops_rules_is_named(fields, start, end, message):
    shop = fs.Instance([[[2], [2]], [[3], [3]]], **fields)
    [breach] = fs.check(fs.Schedule(shop, [[0, 0], [0, 0]], start, end))
    assert message in breach
