"""Layouts and languages that are read without a word."""

import contextlib
import json
from math import inf

import pytest

import flowspan as fs

pytestmark = pytest.mark.filterwarnings("error")
LINE = [[[5], [2]], [[1], [6]]]


def times(shop):
    return [table.tolist() for table in shop.times]


@pytest.mark.parametrize(
    "text",
    [
        "job,Cut,Sew\nA,5,1\nB,2,6",
        "Part,Cut,Sew\nA,5,1\nB,2,6",
        "job,Cut time,Time_Sew\nA,5,1\nB,2,6",
        "job,Time: Cut,Time: Sew\nA,5,1\nB,2,6",
        "job,Cut (min),Sew (min)\nA,5,1\nB,2,6",
        "job,Cut,Sew\nA,5 min,1 min\nB,2 min,0:06",
        "job,Cut mins,Sew_min\nA,5,1\nB,2,6",
        "Job \\ Machine,Cut,Sew\nA,5,1\nB,2,6",
        "Machine \\ Job,A,B\nCut,5,2\nSew,1,6",
        ",Cut/C,Sew/S\nA,5,1\nB,2,6",
        "Plan,week 3\n,Cut/C,Sew/S,due\nA,5,1,\nB,2,6,",
        "Unnamed: 0,Cut/C,Sew/S\nA,5,1\nB,2,6",
        ",stage,machine,time\nA,Cut,C,5\nA,Sew,S,1\nB,Cut,C,2\nB,Sew,S,6",
        "stage,A,B\nCut,5,2\nSew,1,6",
        "machine,A,B\nCut/C,5,2\nSew/S,1,6",
        "stage,machine,A,B\nCut,C,5,2\nSew,S,1,6",
        ",A,B\nCut/C,5,2\nSew/S,1,6",
        ",A,B\nCut,5,2\nSew,1,6\ndue,7,8",
        "工序,A,B\nCut,5,2\nSew,1,6",
    ],
)
def test_one_line_in_many_layouts(read, text):
    shop = read(text)
    assert (times(shop), shop.job_names, shop.stage_names) == (LINE, ("A", "B"), ("Cut", "Sew"))


@pytest.mark.parametrize(
    "text",
    [
        ",M1,M2\nJ1,5,1\nJ2,2,6",
        ",J1,J2\nM1,5,2\nM2,1,6",
        "Machine,M1,M2\nJob 1,5,1\nJob 2,2,6",
        "\t1\t2\nJ1\t5\t1\nJ2\t2\t6",
        "job,Stage 1,Stage 2\n1,5,1\n2,2,6",
        "job,Cut,Finish\n1,5,1\n2,2,6",
    ],
)
def test_the_names_show_which_way_a_table_lies(read, text):
    with pytest.warns(match="a stage of its own") if "M1" in text else contextlib.nullcontext():
        assert times(read(text)) == LINE


def test_jobs_across_have_their_facts_and_their_places(read):
    shop = read("stage,machine,A,B\nCut,C1,5,\n,C2,4,2\ndue,,7,8\n,family,x,y")
    assert (times(shop), shop.due.tolist()) == ([[[5, 4], [inf, 2]]], [7, 8])
    with pytest.raises(fs.InputError, match="column 3, row 'Sew' is 'soon'"):
        read("stage,A,B\nCut,5,2\nSew,1,soon")


@pytest.mark.parametrize(
    ("text", "machines"),
    [
        ("job,Cut,Sew\nA,5,1", "stage,machines\nCut,3\nSew,3"),
        ("job,Cut,Sew\nA,5,1", "stage,Number of machines\nCut,3\nSew,3.0"),
        ("job,Cut,Sew\nA,5,1", "stage,qty\nCut,3\nSew,3"),
        ("job,Cut,Sew\nA,5,1", 'stage,machines\nCut,"Ada, Bo, Cy"\nSew,S1 S2 S3'),
        ("job,stage,time\nA,Cut,5\nA,Sew,1", "工序,机器数量\nCut,3\nSew,3"),
        ("job,stage,machine count,time\nA,Cut,3,5\nA,Sew,3,1", None),
        ("job,stage,machines,time\nA,Cut,3,5\nA,Sew,3,1", None),
        ("job,Cut,Sew\nA,5,1", {"Cut": 3, "Sew": 3}),
        ("job,Cut,Sew\nA,5,1", "stage,machines\nCut,3 machines\nSew,3"),
        ("job,Cut x3,Sew (3 machines)\nA,5,1", None),
        ("job,Cut,Sew\nmachines,3,3\nA,5,1", None),
        ("stage,machines,A\nCut,3,5\nSew,3,1", None),
        ("stage,machine count,A\nCut,3,5\nSew,3,1", None),
        ("job,stage,machine,time\nA,Cut,C1;C2;C3,5\nA,Sew,S 1/S 2/S 3,1", None),
        ('job,stage,machine,time\nA,Cut,"[a, b, c]",5\nA,Sew,1|2|3,1', None),
        (
            "job,stage,machine,time\nA,Cut,*,5\nA,Sew,x or y or z,1",
            {"Cut": [*"abc"], "Sew": [*"xyz"]},
        ),
    ],
)
def test_three_machines_by_count_or_list(read, text, machines):
    assert times(read(text, machines=machines)) == [[[5] * 3], [[1] * 3]]


def test_numbers_that_the_times_use_as_names_are_no_counts(read):
    shop = read("job,Cut/2,Sew/3\nA,5,1", machines="stage,machines\nCut,2\nSew,3")
    assert shop.machine_names == (("2",), ("3",))


def test_lists_and_stars_in_further_tables(read):
    shop = read("job,s/m,s/n,s/o\na,1,2,3", breaks='machine,from,to\n"m, o",1,2\n*,5,6')
    assert [len(spans) for spans in shop.breaks[0]] == [2, 1, 2]


@pytest.mark.parametrize(
    ("setups", "matrix", "first"),
    [
        ("from,to,time\n*,*,9\nx,y,1", [[0, 1, 9], [9, 0, 9], [9, 9, 0]], [9, 9, 9]),
        ("from,to,time\nx,y,1\nx,any,7\n,*,2", [[0, 1, 7], [0, 0, 0], [0, 0, 0]], [2, 2, 2]),
        ("from,x,*\ny,3,4\n*,5,\nx,1,", [[1, 0, 0], [3, 0, 4], [5, 0, 0]], [5, 0, 0]),
    ],
)
def test_a_star_is_any_other_family(read, setups, matrix, first):
    shop = read("job,family,s/m\na,x,1\nb,y,1\nc,z,1", setups=setups)
    order = [shop.family_names.index(name) for name in "xyz"]
    assert shop.setup[0][order][:, order].tolist() == matrix
    assert shop.initial_setup[0][order].tolist() == first


def test_a_machines_star_overrides_its_stage_and_a_family_may_be_called_any(read):
    setups = "machine,from,to,time\n,x,y,1\nn,x,*,8"
    shop = read("job,family,s/m,s/n\na,x,1,1\nb,y,1,1", setups=setups)
    assert shop.setup[0][:, 0, 1].tolist() == [1, 8]
    shop = read("job,family,s/m\na,any,1\nb,y,1", setups="from,to,time\nany,y,3")
    assert (shop.setup[0].tolist(), shop.initial_setup) == ([[0, 3], [0, 0]], (None,))


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("工件,工序,机器,加工时间（小时）,交货期（分钟）", "gbk"),
        ("訂單,製程,機台,加工時間/小時,交貨期/分鐘", "big5"),
        ("ジョブ,工程,機械,処理時間（時間）,納期（分）", "cp932"),
        ("작업,공정,설비,가공시간(시간),납기(분)", "cp949"),
        ("Pedido,Operación,Máquina,Tiempo (horas),Fecha de entrega (min)", "cp1252"),
        ("ORDEM,OPERACAO,MAQUINA,HORAS,PRAZO (MINUTOS)", "cp1252"),
        ("Tâche,Étape,Poste,Durée en heures,Échéance (mn)", "cp1252"),
        ("Auftrag,Arbeitsgang,Anlage,Bearbeitungszeit (Std.),Fälligkeit [Minuten]", "cp1252"),
    ],
)
def test_headers_in_other_languages_and_their_code_pages(read, header, encoding):
    for saved_as in ("utf-8", encoding):
        shop = read(f"{header}\nA,s,m,2,30", saved_as, time_unit="minutes")
        assert (shop.times[0].item(), shop.due.item()) == (120, 30)


def test_a_workbook_in_spanish(book):
    path = book(
        Pedidos="Pedido,Familia,Corte,Costura\n1,A,5,1\n2,B,2,6",
        Máquinas="Etapa,Número de máquinas\nCorte,2\nCostura,1",
        Cambios="De,A,Tiempo\nA,B,3\nB,A,4",
        Paradas="Máquina,Inicio,Fin\nCorte 2,1,2",
    )
    shop = fs.read(path)
    assert (shop.machines, shop.setup[0].tolist()) == ((2, 1), [[0, 3], [4, 0]])
    assert shop.breaks[0][1].tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("header", "minutes"),
    [
        ("hour", 120),
        ("ProcHrs", 120),
        ("hours per lot", 120),
        ("days_needed", 2880),
        ("min time", 2),
    ],
)
def test_a_unit_within_a_mapped_header(read, header, minutes):
    shop = read(f"job,stage,machine,{header}\na,s,m,2", columns={header: "time"}, time_unit="min")
    assert shop.times[0].item() == minutes


@pytest.mark.parametrize(
    "end", ["2027-01-04 24:00", "04.01.2027 24:00:00", "2027年1月4日 24:00", "2027/1/5 上午12:00"]
)
def test_the_end_of_a_day(read, end):
    shop = read(f"job,due,s/m\na,{end},1h30", plan_start="2027-01-04 20:00", time_unit="hours")
    assert (shop.due.item(), shop.times[0].item()) == (4, 1.5)


@pytest.mark.parametrize(
    "headers", ["Cut hours,Sew min", "Hours: Cut,Minutes: Sew", "Time (h): Cut,Time (min): Sew"]
)
def test_units_beside_the_names_of_stages(read, headers):
    shop = read(f"job,{headers}\nA,2,3", time_unit="minutes")
    assert (shop.stage_names, times(shop)) == (("Cut", "Sew"), [[[120]], [[3]]])


def test_the_corner_of_a_matrix_may_state_its_unit(read):
    shop = read("job,s/m (min)\na,1\nb,1", setups="from (h),a,b\na,0,2\nb,1,0")
    assert shop.setup[0].tolist() == [[0, 120], [60, 0]]


def test_due_times_as_json(read, tmp_path):
    (tmp_path / "w1_duedate.json").write_text(json.dumps({"b": 7, "a": 9}))
    assert read("job,s/m\na,1\nb,2", jobs=tmp_path / "w1_duedate.json").due.tolist() == [9, 7]


TITLE = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
TAILLARD = TITLE + "   3   2  873654221  13  12\nprocessing times :\n 5 2 3\n 1 6 4\n"


@pytest.mark.parametrize(
    "text",
    [
        TAILLARD,
        "3 2\n5 2 3\n1 6 4",
        "3 2 8736 13 12\n5 2 3\n1 6 4",
        "3 2\n0 5 1 1\n0 2 1 6\n0 3 1 4",
    ],
)
def test_taillards_files(read, text):
    assert read(text) == fs.Instance([[[5], [2], [3]], [[1], [6], [4]]])


def test_one_of_several_instances_and_what_is_no_flow_shop(read):
    text = TAILLARD + TAILLARD.replace(" 5 ", " 9 ")
    assert read(text, sheet="2").times[0][0, 0] == 9
    with pytest.warns(UserWarning, match="first of 2 instances.*--sheet"):
        assert read(text).times[0][0, 0] == 5
    with pytest.warns(UserWarning, match="a row of times for each stage"):
        assert times(read("2 2\n5 2\n1 6")) == LINE
    with pytest.raises(fs.InputError, match="line 2 promises 2 rows of 3 times, but 5"):
        read(TAILLARD[:-3])
    with pytest.raises(fs.InputError, match="line 3 does not pass the machines in order"):
        read("2 2\n0 5 1 1\n1 2 0 6")
