"""A guess that changes the plan is never silent, and older files read as they did."""

import re
import warnings
from math import inf
from types import SimpleNamespace

import pytest

import flowspan as fs
from flowspan._formats.export.cells import period_cells
from flowspan._formats.shop import assemble

pytestmark = pytest.mark.filterwarnings("error")
LONG = "job,stage,machine,time\n"
FAMILIES = "job,family,s/m\na,x,1\nb,y,1"


@pytest.mark.parametrize(
    ("text", "options", "message", "machines"),
    [
        ("job,Cut/M,Sew/m\na,1,2", {}, "the machine 'm' is in stages 'Cut' and 'Sew'", (1, 1)),
        ("job,M1,M2\na,1,2", {}, "column 'M2': read as a stage of its own", (1, 1)),
        ("job,Saw A,Saw B,Mill\na,1,2,3", {}, "column 'Saw B': read as a stage", (1, 1, 1)),
        ("job,Cut (2),Sew\na,1,2", {}, "column 'Cut (2)': read as a stage", (1, 1)),
        (",Cut,Sew\na,1,2", {}, "took 'a' for jobs", (1, 1)),
        ("Job,1,2,3\nM1,1,2,3\nM2,4,5,6", {"stages": ["M1", "M2"]}, "took '1', '2', '3'", (1, 1)),
        ("job,Weight/kg,Cut/C\na,1,2", {}, "column 'Weight/kg': ignored", (1,)),
        ("job,Cut,Total\na,1,1", {}, "column 'Total': ignored", (1,)),
        ("job,Cut,Priority\na,1,1", {}, "column 'Priority': ignored", (1,)),
        ("job,Cut,Wire (mm)\na,1,1", {}, "column 'Wire (mm)': ignored", (1,)),
        ("job,Cut,Due dt\na,1,1", {}, "column 'Due dt': ignored", (1,)),
        ("job,Cut/min,Sew/h\na,1,2", {}, "column 'Cut/min': read as times on machine", (1, 1)),
        ("job,Cut/C,Cut/workers\na,1,2", {}, "column 'Cut/workers': read as times", (2,)),
        ("job,Cut/C (pcs/h)\na,1", {}, "column 'Cut/C (pcs/h)': read as times", (1,)),
        ("job,Cut (min),Total (min)\na,1,1", {}, "column 'Total (min)': ignored", (1,)),
        ("job,Cut/planned,Cut/actual\na,1,2", {}, "column 'Cut/planned': read as", (2,)),
        ("job,Force/dyn,Cut/C1\na,1,2", {}, "column 'Force/dyn': read as times", (1, 1)),
        ("job,Stage: Cut,Stage: Sew\na,1,2", {}, "column 'Stage: Cut': read as times", (2,)),
        ("job,K 1,T 1,K 2,T 2\na,1,2,3,4", {}, "column 'K 1': read as times", (2, 2)),
        (",Cut,\njob,Ada,Bo\na,1,2", {}, "row 2, column 'Ada': read as a stage", (1, 1)),
        ("job,A,B\nCut,1,2", {}, "took 'Cut' for jobs", (1, 1)),
        (LONG + "a,s,Saw/Laser,1", {}, "'Saw/Laser' is read as the name", (1,)),
        ("job,Time/M1,Time/M2\na,1,2", {}, "column 'Time/M1': read as times on machine", (2,)),
        (LONG + "a,s,*,1", {}, "row 2: '*' is read as the name of one", (1,)),
        (FAMILIES, {"setups": "from,to,time\nx,y*,1\ny,x,1"}, "'y*' is read as the name", (1,)),
        (
            "job,stage,machine,weeks\na,s,m,1",
            {"columns": {"weeks": "time"}},
            "column 'weeks': its numbers count as times",
            (1,),
        ),
        ("job,s/m (min),day\na,1,2", {"columns": {"day": "due"}}, "times in minutes", (1,)),
        ("job,Op20,Op10\na,1,2", {}, "stage 'Op20' runs before 'Op10'", (1, 1)),
        (LONG + "a,10 Cut,m,1\na,5 Sew,n,1", {}, "row 2: stage '10 Cut' runs before", (1, 1)),
        (LONG + "a,s,m,0\na,s,n,4", {}, "row 2, column 'time' is 0 beside real times", (2,)),
        (LONG + "a,s,m,1\nb,s,m,1\nA,s,m,1", {}, "row 4 repeats the time of job 'a'", (1,)),
        (LONG + 'a,s,"Saw, big",1', {}, "row 2: 'Saw, big' is read as the name of one", (1,)),
        (LONG + "a,s,C1+C2,1", {}, "row 2: 'C1+C2' is read as the name of one", (1,)),
        (LONG + 'a,s,"C1,C2","5,6"', {}, "row 2, column 'time': '5,6' is read as one time", (2,)),
        ("job,s,t\na,1,2", {"machines": "stage,machine\ns,2\nt,3"}, "for the name", (1, 1)),
        ("job,s,t\na,1,2", {"machines": "stage,machines\ns,2\nt,3"}, "for how many", (2, 3)),
        (FAMILIES, {"setups": "from,to,time\nx,y,n/a\ny,x,1"}, "row 2, column 'time'", (1,)),
        (FAMILIES, {"setups": "from,x,y\nx,-,1\ny,-,-"}, "row 3, column 'x': the setup", (1,)),
        (
            FAMILIES,
            {"setups": "Setups in hours\nfrom,to,time\nx,y,1", "time_unit": "min"},
            "row 1: 'Setups in hours' is only a title",
            (1,),
        ),
        (FAMILIES, {"setups": "from,to,time\nx,*,1\n*,y,2"}, "the longer counts", (1,)),
        (
            "job,stage,machine,time,size\na,s,m,1,40",
            {"machines": "stage,machine,capacity\ns,m,500"},
            "column 'capacity': taken for what an oven holds",
            (1,),
        ),
    ],
)
def test_a_guess_is_named(read, text, options, message, machines):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert read(text, **options).machines == machines
    assert message in str(caught[0].message)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("job,Cut setup,Cut run\na,1,2", {}, "column 'Cut setup' looks like a setup time"),
        ("job,Cut/C1,Cut/Changeover\na,1,2", {}, "column 'Cut/Changeover' looks like a setup"),
        ("job,Setup 1,Time 1,Setup 2,Time 2\na,1,2,3,4", {}, "column 'Setup 1' looks like"),
        ("工件,车削准备时间,车削加工时间\na,1,2", {}, "column '车削准备时间' looks like"),
        ("job,Cut machine,Cut time\na,C1,2", {}, "column 'Cut time' goes with 'Cut machine'"),
        ("job,Maschine1,Zeit1\na,3,2", {}, "column 'Zeit1' goes with 'Maschine1'"),
        ('<?xml version="1.0"?>\n<Workbook/>', {}, "this is XML or a web page"),
        ("job,Cut,cut\na,1,2", {}, "column 'cut' repeats the stage"),
        (",id2,stage,machine,time\n0,a,s,m,1\n1,a,t,n,1", {}, "no job column"),
        ("工件,工序,机器,X\n1,1,1,5", {}, "no time column"),
        ("job,stage,machine,time (ms)\na,s,m,1", {}, "no time column"),
        ("job,s/m\na,1", {"machines": "stage,machine count\ns,2"}, "counts the machines, but"),
        ("job,s\na,1", {"machines": "stage,machine count\ns,0"}, "row 2, column 'machine count'"),
    ],
)
def test_what_cannot_be_guessed_is_refused(read, text, options, message):
    with pytest.raises(fs.InputError, match=re.escape(message)):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "names"),
    [
        ("job,M1,M2\na,1,2", {"stages": ["M1", "M2"]}, (("M1",), ("M2",))),
        ("job,Cut,Length (min)\na,1 min,2", {}, (("Cut",), ("Length",))),
        ("job,Length/mm\na,1", {"machines": {"Length": ["mm"]}}, (("mm",),)),
        ("job,Setup/A,Cut/M2,Size/S1\na,1,2,3", {}, (("A",), ("M2",), ("S1",))),
        ("job,Saw/C (Std),Saw/C (Fast)\na,1,2", {}, (("C (Std)", "C (Fast)"),)),
        ("job,Poste,A\na,1,2", {"machines": {"s": ["Poste", "A"]}}, (("Poste", "A"),)),
        (LONG + 'a,s,"C1,C2",1', {"machines": {"s": ["C1,C2"]}}, (("C1,C2",),)),
        (LONG + "a,s,1,1\na,t,2,1", {}, (("1",), ("2",))),
        (LONG + "a,s,S1-M1,0\na,t,Line 1 A,1", {}, (("S1-M1",), ("Line 1 A",))),
    ],
)
def test_what_is_plain_or_stated_gets_no_warning(read, text, options, names):
    assert read(text, **options).machine_names == names


def test_further_words_leave_older_workbooks_as_they_were(book):
    path = book(
        Orders="job,Pedido,family,Oven family,Oven/O\na,P7,x,gas,1\nb,P8,y,gas,2",
        Setups="from,x,y\nx,0,3\ny,4,0",
        Prices="Pedido,Corte\n7,100",
        People="Equipo,Jefe\nNorte,Ana",
        Stages="stage,transport\nOven,forklift",
        Shifts="employee,day,from,to\nKim,Mon,06:00,14:00",
    )
    with pytest.warns(UserWarning, match="ignored"):
        shop = fs.read(path)
    assert (shop.job_names, shop.family_names) == (("a", "b"), ("x", "y"))
    assert (shop.transfer, shop.shifts[0][0].size) == ((None,), 0)


def test_a_workbook_as_it_was_written_holds_no_guesses(tmp_path):
    shop = fs.Instance(
        [[[0, 2], [1, 1]], [[3], [4]]],
        job_names=["Total", "machines"],
        stage_names=["20", "10"],
        machine_names=[["C1,C2", "mm"], ["mm"]],
        family=[0, 0],
        family_names=["x", "*"],
        setup=[[[0, 1], [2, 0]], None],
        breaks=[[[[5, 5]], []], None],
        plan_start="2027-01-04",
        time_unit="hours",
    )
    fs.write(shop, tmp_path / "a.xlsx")
    assert fs.read(tmp_path / "a.xlsx") == shop


@pytest.mark.parametrize("end", ["inf", "Forever", "for good", "∞"])
def test_a_break_may_last_for_good(read, monkeypatch, end):
    monkeypatch.setattr(assemble, "Instance", SimpleNamespace)
    assert read("job,s/m\na,1", breaks=f"from,to\n4,{end}").breaks == [[[[4, inf]]]]
    assert period_cells(fs.Instance([[[1]]]), 4, inf) == [4, "forever"]
