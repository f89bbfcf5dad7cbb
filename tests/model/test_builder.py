"""Shops that are built piece by piece."""

import copy
import pickle

import pytest

import flowspan as fs
from support import DATA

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
        (lambda m: m.add_machine("P2", "Press", breaks=[(5, 1)]), r"machine 'P2': breaks\[0\] is"),
        (lambda m: m.add_machine("P2", "Press", same_as="P1"), "once in each stage"),
        (lambda m: m.add_machine("P2", fs.Model().add_stage("Press")), "no stage of this model"),
        (lambda m: m.add_operation("A", {"P1": 1}), "already"),
        (lambda m: m.add_operation("A", {"Kiln": 1, "P1": 1}), "an operation for each stage"),
        (lambda m: m.add_operation("A", {"Kiln": float("nan")}), "give a number"),
        (lambda m: m.add_operation("A", {"Kiln": 1}, needs={"Die": 2}), "from 0 to 1"),
        (lambda m: m.add_operation("A", {"Kiln": None}), "at least one machine"),
        (lambda m: m.add_operation("A", {"Cure": 1, "Kiln": None}), "at least one machine"),
        (lambda m: m.add_operation("A", {}), "one time for each machine"),
        (lambda m: m.add_setup("Cur", "A", "B", 1), "did you mean 'Cure'"),
        (lambda m: m.add_precedence("A", "A"), "circle"),
        (lambda m: m.add_precedence("B", "A"), "circle"),
        (lambda m: m.pin("A", "Kiln"), "no time on 'Kiln'"),
    ],
)
def test_a_mistake_is_refused_at_its_call_and_leaves_no_trace(call, message):
    model = presses()
    with pytest.raises(fs.InputError, match=message):
        call(model)
    assert model.instance() == presses().instance()


def kiln(**families):
    model = fs.Model()
    model.add_machine("P", model.add_stage("Press"))
    model.add_machine("Kiln", model.add_stage("Cure"), capacity=2)
    for name in "AB":
        job = model.add_job(name, family=families.get(name))
        model.add_operation(job, {"P": 1})
        model.add_operation(job, {"Kiln": 40})
    return model


def test_a_changeover_between_jobs_does_not_part_them_in_another_stage(tmp_path):
    model = kiln()
    model.add_setup("Press", "A", "B", 1)
    fs.write(model.instance(), tmp_path / "shop.xlsx")
    for shop in (model.instance(), fs.read(tmp_path / "shop.xlsx")):
        assert fs.solve(shop).objective == 42


def test_a_changeover_that_can_never_apply_is_not_lost_in_silence():
    model = kiln(A="red", B="blue")
    with pytest.raises(fs.InputError, match="job 'A' is of the family 'red'"):
        model.add_setup("Press", "A", "B", None)
    model.add_setup("Press", "red", "bleu", 9)
    with pytest.warns(UserWarning, match="names 'bleu'.*did you mean 'blue'"):
        model.instance()


def test_the_same_machine_has_the_same_needs_and_changeovers():
    model = fs.Model()
    booth = model.add_machine("Booth", model.add_stage("Prime"), needs=[model.add_resource("Op")])
    again = model.add_machine("Booth", model.add_stage("Paint"), same_as=booth)
    model.add_operation(model.add_job("A"), {booth: 1})
    model.add_operation(model.add_job("B"), {again: 1})
    model.add_setup(booth, "A", "B", 7)
    model.add_setup(booth, "B", "A", 8)
    shop = model.instance()
    assert [need["stage"] for need in shop.needs] == [0, 1]
    assert fs.solve(shop).objective == 9


def test_a_name_of_both_a_stage_and_one_of_its_machines_is_refused():
    model = fs.Model()
    stage = model.add_stage("Oven")
    model.add_machine("Oven", stage)
    model.add_operation(model.add_job("A"), {"Oven": 3})
    model.add_machine("Oven 2", stage)
    with pytest.raises(fs.InputError, match="both a stage and a machine"):
        model.add_operation(model.add_job("B"), {"Oven": 3})
    model.add_operation("B", {stage: 3, "Oven 2": None})
    assert model.instance().times[0].tolist() == [[3, float("inf")]] * 2


def test_a_copy_goes_its_own_way_with_the_same_parts():
    model = presses()
    job = model.add_job("C")
    model.add_operation(job, {"P1": 1})
    before, other = model.instance(), copy.copy(model)
    other.add_operation(job, {"Kiln": 5})
    other.add_precedence("A", job)
    other.pin(job, "P1")
    with pytest.raises(fs.InputError, match="pinned in 'Press' already"):
        other.pin(job, "P1", 3)
    assert model.instance() == before != other.instance()


def test_a_saved_model_opens_and_goes_on():
    data = (DATA / "v1-model.pickle").read_bytes()
    model, shop = pickle.loads(data)
    assert model.instance() == shop and b"_model" not in pickle.dumps(model)
    model.add_operation(model.add_job("C"), {"Kiln": 1})
    assert model.instance().jobs == 3
