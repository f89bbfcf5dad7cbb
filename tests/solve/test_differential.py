import itertools

import pytest

import flowspan as fs
from support import differential, fuzz
from support.differential import assert_true, search_without
from support.shops import RULES, random_fields

COMBINATIONS = [rules for size in range(4) for rules in itertools.combinations(RULES, size)]


@pytest.mark.parametrize("rules", COMBINATIONS, ids=lambda rules: "+".join(rules) or "plain")
def test_every_method_agrees_with_brute_force(rules):
    for seed in range(40):
        differential.compare(seed, rules)


@pytest.mark.parametrize("rules", [(), ("setups",)], ids=str)
def test_packing_and_bounds_agree_with_enumeration_on_larger_shops(rules):
    for seed in range(60):
        jobs = 5 if rules else 5 + seed % 4
        shop = fs.Instance(**random_fields(seed, jobs, stages=1 + seed % 2, rules=rules))
        exact = search_without(
            ("packing", "paths", "lists", "orders", "exchange", "line", "halves"),
            shop,
            iterations=10**6,
        )
        assert exact.status == "optimal"
        assert_true(search_without(("tree",), shop, iterations=300), "makespan", exact.objective)


def test_bad_arguments_never_get_past_the_boundary():
    for seed in range(300):
        fuzz.boundary(seed)


def test_damaged_files_are_read_or_refused():
    files = fuzz.good_files()
    for seed in range(300):
        fuzz.readers(seed, files)


@pytest.mark.parametrize("first", range(0, 750, 250))
def test_every_method_agrees_with_brute_force_under_all_rules(first):
    outcomes = [differential.compare_real(seed) for seed in range(first, first + 250)]
    solved, proved = map(sum, zip(*outcomes))
    assert solved > 200 and proved > 0.97 * solved


@pytest.mark.parametrize("first", range(0, 300, 150))
def test_the_search_agrees_with_brute_force_under_ties(first):
    outcomes = [differential.compare_ties(seed) for seed in range(first, first + 150)]
    solved, proved = map(sum, zip(*outcomes))
    assert solved > 90 and proved > 0.97 * len(outcomes)
