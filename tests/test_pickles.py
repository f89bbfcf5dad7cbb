"""The pickles in `saved/` were made by releases, and are never written again."""

import pickle
import pickletools

import pytest

import flowspan as fs
from flowspan._formats.export.meaning import differences
from support import DATA, python

FILES = sorted((DATA / "pickles-8f6a613").glob("*.pickle"))


def saved(name):
    return pickle.loads((DATA / "pickles-8f6a613" / f"{name}.pickle").read_bytes())


def test_old_pickles_open_whole():
    shop, plan, result = saved("instance"), saved("schedule"), saved("result")
    assert shop == fs.read(DATA / "v1-instance.json")
    assert (plan.instance, result.schedule, fs.check(plan)) == (shop, plan, [])
    assert (plan.total_flow_time, plan.made_for) == (3046, {"total_tardiness": 10, "makespan": 1})
    assert (result.objective, result.lower_bound, result.history[-1].objective) == (402, 338, 402)
    assert saved("machine_use") == plan.machine_use
    assert saved("methods") == (fs.Search(), fs.GA("both"), fs.MILP("paper"))
    assert saved("errors")[2].results == [result, None]


def test_an_old_replan_opens_whole():
    update = saved("replan")
    assert update.start_now == (fs.Instruction("Forming", "Coiler 1", "SO-101", "setup"),)
    assert [move.job for move in update.moved] == ["rush", "rush"]
    assert pickle.loads(pickle.dumps(update)) == update


def test_an_old_ga_run_goes_on_as_an_unbroken_one():
    unbroken = fs.GA("both", population=4).start(fs.generate(4, (2, 2)))
    assert saved("ga_run").step(2).schedule == unbroken.step(5).schedule


def test_old_pickles_open_before_flowspan_is_imported():
    path = DATA / "pickles-8f6a613" / "replan.pickle"
    script = f"import pickle; print(pickle.load(open({str(path)!r}, 'rb')).objective)"
    assert python(script).stdout == "402\n"


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_new_pickles_name_only_public_paths(path):
    steps = pickletools.genops(pickle.dumps(saved(path.stem), 2))
    named = {name for step, name, _ in steps if step.name == "GLOBAL" and "flowspan" in name}
    assert named and named <= {f"flowspan {name}" for name in fs.__all__}


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_saved_plan_of_orders_opens_whole(suffix):
    update = pickle.loads((DATA / "v1-orders.pickle").read_bytes())
    plan = fs.read_schedule(DATA / f"v1-orders{suffix}")
    shop = plan.instance
    assert (differences(shop, update.schedule.instance), fs.check(plan)) == ([], [])
    assert (plan.value(plan.made_for), len(update.displaced)) == (2124, 2)
    assert (shop.product[-1], shop.quantity[-1], len(shop.routings)) == ("Clutch spring", 1200, 21)
    assert shop.times[0][3, 0] == 160  # It ended late, and so has its own times.
