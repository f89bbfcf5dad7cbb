"""Shops that are given by names: a Model, and frames with labels."""

import pandas as pd
import polars as pl
import pytest

import flowspan as fs

pytestmark = pytest.mark.filterwarnings("error")


def presses():
    model = fs.Model()
    model.add_stage("Press")
    model.add_stage("Cure")
    model.add_machine("P1", "Press")
    model.add_machine("Kiln", "Cure")
    model.add_resource("Die")
    for job in "AB":
        model.add_operation(model.add_job(job), {"P1": 1})
    model.add_precedence("A", "B")
    return model


def test_a_model_states_every_rule():
    model = fs.Model(plan_start="2027-01-04 08:00", time_unit="minutes")
    die, hand = model.add_resource("Die"), model.add_resource("Hand", 2)
    cut = model.add_stage("Cut", crews=1, transfer=1, max_wait=90, blocking=True, needs={hand: 0.5})
    cure, trim = model.add_stage("Cure", unattended=True, unbroken=True), model.add_stage("Trim")
    saw = model.add_machine("Saw", cut, ready=2, breaks=[(50, 60)])
    model.add_machine("Laser", cut, shifts=[(0, 400, 500)], needs=["Hand"])
    model.add_machine("Kiln", cure, capacity=3)
    model.add_machine("Saw", trim, same_as=saw)
    a = model.add_job("A", release=1, due=30, weight=2, size=2, family="red", deadline=900)
    b = model.add_job("B", family="blue", lot_of="Order")
    model.add_operation(a, {cut: 5, "Laser": 4}, needs=[die], transfer=3)
    model.add_operation(a, {"Kiln": 20}, family="hot")
    model.add_operation(b, {saw: 6})
    model.add_operation("B", {"Trim": 7})
    model.add_setup(cut, "red", "blue", 9)
    model.add_setup("Laser", "red", "blue", None)
    model.add_setup(cut, None, "red", 2)
    model.add_precedence(a, b, 4)
    model.pin(a, "Laser", start=10)
    shop, never = model.instance(), None
    assert shop == fs.Instance(
        [[[5, 4], [6, never]], [[20], [never]], [[never], [7]]],
        release=[1, 0],
        due=[30, None],
        weight=[2, 1],
        size=[2, 1],
        deadline=[900, None],
        lot_of=[None, "Order"],
        ready=[[2, 0], [0], [2]],
        capacity=[None, [3], None],
        breaks=[[[(50, 60)], []], [[]], [[(50, 60)]]],
        shifts=[[[], [(0, 400, 500)]], [[]], [[]]],
        crews=[1, None, None],
        transfer=[[3, 1], [0, 0], [0, 0]],
        max_wait=[90, None, None],
        blocking=[True, False, False],
        unattended=[False, True, False],
        unbroken=[False, True, False],
        family=[[0, 1], [2, 1], [0, 1]],
        family_names=[["red", "blue", "hot"]] * 3,
        setup=[[[[0, time, 0], [0] * 3, [0] * 3] for time in (9, never)], None, None],
        initial_setup=[[[2, 0, 0]] * 2, None, None],
        resources={"Die": 1, "Hand": 2},
        needs=[
            {"resource": "Hand", "stage": 0, "amount": 0.5},
            {"resource": "Hand", "stage": 0, "machine": 1},
            {"resource": "Die", "job": 0, "stage": 0},
        ],
        same_machine=[[[0, 0], [2, 0]]],
        after=[[0, 1, 4]],
        pinned=[{"job": 0, "stage": 0, "machine": 1, "start": 10}],
        job_names=["A", "B"],
        stage_names=["Cut", "Cure", "Trim"],
        machine_names=[["Saw", "Laser"], ["Kiln"], ["Saw"]],
        plan_start="2027-01-04 08:00",
        time_unit="minutes",
    )
    assert fs.check(fs.solve(shop, max_iterations=100).schedule) == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.add_job("A"), "a job 'A' already"),
        (lambda m: m.add_job("C", due=-1), "due is -1"),
        (lambda m: m.add_stage("Pack", needs=["Dye"]), "did you mean 'Die'"),
        (lambda m: m.add_stage("Pack", transfer=2, max_wait=1), "less than transfer"),
        (lambda m: m.add_machine("P2", "Pres"), "did you mean 'Press'"),
        (lambda m: m.add_machine("P2", "Press", breaks=[(5, 1)]), "breaks"),
        (lambda m: m.add_machine("P2", "Press", same_as="P1"), "once in each stage"),
        (lambda m: m.add_machine("P2", fs.Model().add_stage("Press")), "no stage of this model"),
        (lambda m: m.add_operation("A", {"P1": 1}), "already"),
        (lambda m: m.add_operation("A", {"Kiln": 1, "P1": 1}), "an operation for each stage"),
        (lambda m: m.add_operation("A", {"Kiln": float("nan")}), "give a number"),
        (lambda m: m.add_operation("A", {"Kiln": 1}, needs={"Die": 2}), "from 0 to 1"),
        (lambda m: m.add_precedence("B", "A"), "circle"),
        (lambda m: m.pin("A", "Kiln"), "no time on 'Kiln'"),
    ],
)
def test_a_mistake_is_refused_at_its_call_and_leaves_no_trace(call, message):
    model = presses()
    with pytest.raises(fs.InputError, match=message):
        call(model)
    assert model.instance() == presses().instance()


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
    assert (shop.family_names, shop.family.tolist()) == (("blue", "red"), [1, 0, 1])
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
