"""Resources, shared machines, lots and the other ties, in tables."""

import time
import warnings

import openpyxl
import pytest

import flowspan as fs
from flowspan._formats.export.meaning import differences
from support import ROOT
from support.shops import tied_fields

pytestmark = pytest.mark.filterwarnings("error")
LONG = "job,stage,machine,time"
ROUTINGS = """\
product,stage,machine,time a piece (min),needs,lot size
Cap,Mould,P1,1,"Die, 0.5 Setter",10
Cap,Mould,P2,1,"Die, 0.5 Setter",
Cap,Pack,Bench,0.5,,
Lid,Mould,,2,Setter,"""
RESOURCES = "resource,count\nDie,1\nSetter,2"
COATS = "job,seq,stage,machine,time\nA,1,Coat,Booth,2\nA,2,Dry,Rack,3\nA,3,Coat,Booth,4"


def planned(shop):
    return fs.solve(shop, max_iterations=30, threads=1).schedule


def saved(plan, path, change=None):
    """As a spreadsheet program leaves it."""
    fs.write(plan, path)
    book = openpyxl.load_workbook(path)
    if change:
        change(book)
    book.save(path)
    return fs.read_schedule(path)


@pytest.fixture
def moulding(read):
    def moulding(orders="job,product,quantity\nA,Cap,25\nB,Lid,4"):
        return read(orders, routings=ROUTINGS, resources=RESOURCES)

    return moulding


@pytest.mark.parametrize("seed", range(40))
def test_a_workbook_holds_every_tie(seed, tmp_path):
    try:
        shop = fs.Instance(**tied_fields(seed))
        fs.write(shop, tmp_path / "shop.xlsx")
        plan = planned(shop)
    except fs.NoScheduleError as error:
        plan = error.nearest
    except fs.InputError as error:
        assert "cannot hold" not in str(error)
        return
    assert differences(shop, fs.read(tmp_path / "shop.xlsx")) == []
    if plan is not None:
        fs.write(plan, tmp_path / "plan.xlsx")
        copy = fs.read_schedule(tmp_path / "plan.xlsx")
        assert differences(shop, copy.instance) == []
        assert (copy.measures, fs.check(copy)) == (plan.measures, fs.check(plan))


def test_an_order_is_split_into_full_lots_and_a_rest(moulding):
    shop = moulding()
    assert shop.job_names == ("A/1", "A/2", "A/3", "B")
    assert (shop.quantity.tolist(), shop.lot_of) == ([10, 10, 5, 4], ("A", "A", "A", None))
    assert planned(shop).makespan == 27.5


def test_a_million_lots_are_refused_at_once(moulding):
    began = time.process_time()
    with pytest.raises(fs.InputError, match="row 2: lots of 1 make 1,000,000 jobs of order 'A'"):
        moulding("job,product,quantity,lot size\nA,Cap,1000000,1")
    assert time.process_time() - began < 1


def test_new_orders_get_the_needs_and_lots_of_their_routings(moulding, read, tmp_path):
    plan = saved(planned(moulding()), tmp_path / "plan.xlsx")
    rush = read("job,product,quantity\nR,Cap,12", joins=plan)
    after = fs.replan(plan, 1, new_jobs=rush, max_iterations=30).schedule
    after = saved(after, tmp_path / "next.xlsx")
    whole = moulding("job,product,quantity,release\nA,Cap,25,\nB,Lid,4,\nR,Cap,12,1 min")
    assert (differences(after.instance, whole), fs.check(after)) == ([], [])


@pytest.mark.parametrize(("mark", "start"), [("yes", 50), ("x", 50), ("machine", 0)])
def test_a_replan_keeps_what_the_work_lists_pin(tmp_path, mark, start):
    def pin(book):
        sheet = book["Work lists"]
        headers = [cell.value for cell in sheet[1]]
        at = headers.index("pinned") if "pinned" in headers else len(headers)
        sheet.cell(1, at + 1, "pinned")
        sheet.cell(2, at + 1, mark)

    slow = fs.Schedule(fs.Instance([[[1, 9]]]), [[1]], [[50]], [[59]])
    plan = saved(slow, tmp_path / "plan.xlsx", pin)
    for _ in range(2):
        plan = saved(fs.replan(plan, 0, max_iterations=30).schedule, tmp_path / "next.xlsx")
        assert (plan.machine.item(), plan.start.item()) == (1, start)


def test_a_shared_machine_changes_over_between_its_stages(read):
    shop = read(
        f"{LONG},family\nA,Prime,Booth,2,grey\nB,Finish,Booth,3,red",
        setups="from,to,time\ngrey,red,10\nred,grey,20",
        stages=["Prime", "Finish"],
    )
    assert planned(shop).makespan == 15


def test_each_visit_has_its_own_family(read):
    shop = read(
        "job,product,quantity\nA,Door,1",
        routings="product,seq,stage,machine,time a piece (min),family\n"
        "Door,1,Coat,Booth,2,primer\nDoor,2,Dry,Rack,3,\nDoor,3,Coat,Booth,4,gloss",
        setups="stage,from,to,time (min)\nCoat,primer,gloss,10\nCoat,gloss,primer,20",
    )
    assert (shop.stage_names, planned(shop).makespan) == (("Coat", "Dry", "Coat (2)"), 16)


def test_a_break_holds_for_every_visit(read):
    assert planned(read(COATS, breaks="machine,from,to\nBooth,5,8")).makespan == 12


def test_returns_without_step_numbers_get_one_warning(read):
    rows = "".join(f"\n{job},Coat,Booth,2\n{job},Dry,Rack,3\n{job},Coat,Booth,2" for job in "ABC")
    with pytest.warns(UserWarning, match=r"row 4 \(and 2 more\).*second visit") as caught:
        assert read(LONG + rows).stages == 3
    assert len(caught) == 1


def test_rows_pasted_again_are_no_return(read):
    rows = "\nA,Coat,Booth,2\nA,Dry,Rack,3"
    with pytest.warns(UserWarning, match="repeats the time"):
        assert read(LONG + rows * 2).stages == 2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("job,Cut\nA,1", {"resources": RESOURCES}, "row 2: nothing needs 'Die'"),
        ("job,Cut,needs\nA,1,2", {}, "as in '2 Operator'"),
        (f"{LONG},seq\nA,Cut,C1,5,1\nA,Cut,C2,6,2", {}, "row 3 is read as a further step"),
    ],
)
def test_what_is_doubted(read, text, options, message):
    with pytest.warns(UserWarning, match=message):
        read(text, **options)


def test_a_zero_is_no_tie_unless_it_is_a_name(read):
    shop = read("job,Cut,needs,after\nA,1,0,0\nB,1,no,0")
    assert not shop.needs and not shop.after
    assert len(read('job,Cut,after\n0,1,\n1,1,\n2,1,"0, 1"').after) == 2


def test_after_takes_lags_and_whole_orders(moulding):
    shop = moulding("job,product,quantity,after\nA,Cap,15,\nB,Lid,4,A + 30 min")
    assert sorted(map(tuple, shop.after)) == [(0, 2, 30), (1, 2, 30)]


@pytest.mark.parametrize("name", ["v1-one-name.csv", "v1-one-name.xlsx"])
def test_one_name_in_an_earlier_release_is_still_two_machines(name, tmp_path):
    paths = [ROOT / "tests/saved" / name]
    if name.endswith(".xlsx"):
        openpyxl.load_workbook(paths[0]).save(tmp_path / name)
        paths.append(tmp_path / name)
    for path in paths:
        with warnings.catch_warnings(action="ignore"):
            assert planned(fs.read(path)).makespan == 30


def test_a_stage_may_be_called_after(tmp_path):
    (tmp_path / "shop.csv").write_text("job,Before,After\nA,1,2\nB,3,4")
    shop = fs.read(tmp_path / "shop.csv")
    assert shop.stage_names == ("Before", "After") and not shop.after
