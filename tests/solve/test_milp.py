import json
import threading

import numpy as np
import pulp
import pytest

import flowspan as fs
from support import DATA, EXAMPLES

PAPER_SMALL = [json.loads(line) for line in (DATA / "paper-small.jsonl").read_text().splitlines()]


def shop_of(case):
    return fs.Instance(**{key: value for key, value in case.items() if key != "optimum"})


@pytest.mark.parametrize("method", [fs.MILP(), fs.Search()], ids=["MILP", "Search"])
def test_the_papers_small_sizes_are_proved(method):
    for case in PAPER_SMALL:
        result = fs.solve(shop_of(case), method, max_iterations=10**6)
        assert (result.objective, result.status) == (case["optimum"], "optimal")


def test_the_milp_proves_them_unaided():
    for case in PAPER_SMALL[::8]:
        result = fs.solve(shop_of(case), fs.MILP(warm_start=False))
        assert (result.objective, result.status) == (case["optimum"], "optimal")


@pytest.mark.parametrize(
    ("formulation", "expected"),
    [("tight", (3, 3, "optimal")), ("paper", (3, 3, "optimal")), ("printed", (31, 3, "feasible"))],
)
def test_a_machine_that_is_best_left_idle(formulation, expected):
    result = fs.solve(fs.read(EXAMPLES / "idle-machine.json"), fs.MILP(formulation))
    assert (result.objective, result.lower_bound, result.status) == expected


def test_the_printed_model_has_no_schedule_with_too_few_jobs():
    with pytest.raises(fs.NoScheduleError, match="job on every machine"):
        fs.solve(fs.Instance([[[1, 1]]]), fs.MILP("printed"))


def test_zero_length_operations_form_no_loops():
    shop = fs.Instance([[[0], [0], [5]]], setup=[[[0, 0, 9], [0, 0, 9], [9, 9, 0]]])
    result = fs.solve(shop, fs.MILP(warm_start=False))
    assert (result.objective, result.status) == (14, "optimal")


def test_a_run_cut_short_is_not_optimal():
    result = fs.solve(fs.generate(7, (3, 3)), fs.MILP("paper"), max_iterations=1)
    assert result.status == "feasible" and fs.check(result.schedule) == []


def test_no_schedule_is_said_clearly(hard_shop):
    with pytest.raises(fs.NoScheduleError, match="more time"):
        fs.solve(hard_shop, fs.MILP(warm_start=False), time_limit=0)


@pytest.mark.parametrize(
    ("formulation", "rules", "objective", "named"),
    [
        ("tight", {"breaks": True}, "makespan", "breaks"),
        ("tight", {"crews": 1}, "makespan", "crews"),
        ("paper", {"setups": True}, "makespan", "setups"),
        ("printed", {}, "total_flow_time", "total_flow_time"),
        ("tight", {"jobs": 2000}, "makespan", "2,000 jobs"),
    ],
)
def test_what_it_cannot_state_is_refused_by_name(formulation, rules, objective, named):
    with pytest.raises(fs.InputError, match=named):
        fs.solve(fs.generate(**{"jobs": 4, **rules}), fs.MILP(formulation), objective=objective)


@pytest.mark.parametrize("scale", [0.001, 10**9])
def test_very_small_and_very_large_times(example, scale):
    scaled = {key: [table * scale for table in getattr(example, key)] for key in ("times", "ready")}
    shop = fs.Instance(
        **{key: [table.round(6) for table in tables] for key, tables in scaled.items()},
        release=(example.release * scale).round(6),
    )
    result = fs.solve(shop, fs.MILP())
    assert (result.objective, result.status) == (24 * scale, "optimal")


@pytest.mark.parametrize(
    ("scale", "objective", "best"), [(10**9, "tardy_jobs", 1), (1, {"max_tardiness": 1e-6}, 6e-6)]
)
def test_tiny_coefficients_give_no_false_optimum(scale, objective, best):
    times = np.array([[[4], [2], [6]], [[4], [4], [8]]])
    shop = fs.Instance(times * scale, due=np.array([12, 19, 8]) * scale)
    result = fs.solve(shop, fs.MILP(warm_start=False), objective=objective)
    assert (result.objective, result.status) == (best, "optimal")


def test_a_constraint_between_ticks_is_kept():
    model = fs.MILP().build(fs.Instance([[[4], [2]]]), horizon=20)
    model.problem += model.start[0, 0] >= 2.4
    assert model.solve().schedule.start[0, 0] == 3


def test_the_thread_count_can_change(example):
    assert [fs.solve(example, fs.MILP(), threads=count).status for count in (1, 2, 1)] == [
        "optimal"
    ] * 3


def test_constraints_of_ones_own(example):
    model = fs.MILP().build(example)
    model.problem += model.start[0, 0] >= 30
    model.problem += model.assign[0, 0, 0] == 1
    result = model.solve()
    assert (result.objective, result.status, fs.check(result.schedule)) == (41, "optimal", [])
    assert (result.schedule.start[0, 0], result.schedule.machine[0, 0]) == (30, 0)
    model.problem += model.makespan <= 40
    with pytest.raises(fs.NoScheduleError, match="infeasible"):
        model.solve()


def test_a_users_solver_is_left_as_it_was_and_its_gap_is_no_proof(example):
    solver = pulp.HiGHS(msg=False, gapRel=0.9)
    result = fs.solve(example, fs.MILP("paper", solver, warm_start=False), time_limit=60)
    assert result.lower_bound <= 24 <= result.objective
    assert solver.timeLimit is None and "callSolver" not in vars(solver)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif(not hasattr(pulp, "PULP_CBC_CMD"), reason="PuLP 4 bundles no CBC")
@pytest.mark.parametrize("warm_start", [False, True])
def test_another_solver(example, warm_start):
    result = fs.solve(example, fs.MILP(solver=pulp.PULP_CBC_CMD(msg=False), warm_start=warm_start))
    assert (result.objective, result.status) == (24, "optimal")


@pytest.mark.parametrize(
    ("times", "best"),
    [
        ([600.333333, 600, 600], 1800.333333),
        ([3e9, 4e9 + 1], 7e9 + 1),
        ([9e6 + 0.25, 0.5], 9e6 + 0.75),
    ],
)
def test_a_built_model_with_very_many_ticks(times, best):
    result = fs.MILP().build(fs.Instance([[[time] for time in times]])).solve()
    assert (result.objective, fs.check(result.schedule)) == (best, [])


def test_a_constraint_between_ticks_is_kept_under_a_long_horizon():
    model = fs.MILP().build(fs.Instance([[[4]]]), horizon=10**9)
    model.problem += model.start[0, 0] >= 2.4
    assert model.solve().schedule.start[0, 0] == 3


def test_an_abandoned_solver_leaves_the_model_alone(example, monkeypatch):
    import highspy

    real_run, first, may_go_on = highspy.Highs.run, [], threading.Event()

    def run(highs):
        if not first:
            first.append(threading.current_thread())
            may_go_on.wait(60)
        return real_run(highs)

    monkeypatch.setattr(highspy.Highs, "run", run)
    model = fs.MILP().build(example)
    while not first:
        with pytest.raises(fs.NoScheduleError, match="more time"):
            model.solve(time_limit=0.05)
    model.problem += model.start[0, 0] >= 30
    result, values = model.solve(), model.makespan.varValue
    monkeypatch.setattr(pulp.HiGHS, "findSolutionValues", lambda *_: first.append("written"))
    may_go_on.set()
    first[0].join()
    assert (len(first), result.status, result.objective) == (1, "optimal", round(values))


class Crashing(pulp.LpSolver):
    name = "crashing"

    def available(self):
        return True

    def actualSolve(self, problem, **_):
        raise pulp.PulpSolverError("it crashed")


@pytest.mark.filterwarnings("error")
def test_a_solver_that_crashes_does_not_cost_the_schedule(example):
    assert fs.solve(example, fs.MILP(solver=Crashing()), time_limit=60).objective == 24
    with pytest.warns(UserWarning, match="the solver failed.*it crashed"):
        assert fs.solve(example, fs.MILP(solver=Crashing())).status == "feasible"
    with pytest.raises(pulp.PulpSolverError):
        fs.solve(example, fs.MILP(solver=Crashing(), warm_start=False))


def test_a_variable_with_the_name_of_a_built_one_is_refused(example):
    model = fs.MILP().build(example)
    with pytest.raises(fs.InputError, match="two variables named 'start_0_0'"):
        model.problem += model.start[0, 0] >= 30 + model.problem.add_variable("start_0_0", 0, 5)
        model.solve()


def test_a_changed_sense_is_another_objective(example):
    import pulp

    model = fs.MILP().build(example, horizon=40)
    model.problem.sense = pulp.LpMaximize
    result = model.solve()
    assert result.lower_bound <= 24 and (result.status != "optimal" or result.objective == 24)
