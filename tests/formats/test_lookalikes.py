"""Names that pass for jobs, stages, machines or families, and units that are easily missed."""

import re
import warnings

import pytest
import xlwt

import flowspan as fs

pytestmark = pytest.mark.filterwarnings("error")
LONG = "job,stage,machine,time"
STAGES = "job,Cut,Weld\nA,3,4\nB,2,6\n"
COLOURS = "job,family,s/m\na,red,1\nb,blue,1\nc,white,1"
WIDE = "job,s/m,s/n\na,3,4\nb,5,6"


def heard(read, *given, **options):
    """The shop, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read(*given, **options), "\n".join(str(one.message) for one in caught)


@pytest.mark.parametrize(
    ("header", "labels", "is_across", "is_sure"),
    [
        ("Job,1,2,3", "Machine A,Machine B", True, True),
        ("Job,1,2,3", "Machine I,Machine II", True, True),
        ("Jobs,1,2,3", "Time on M1,Time on M2", True, True),
        ("Job,1,2,3", "Lathe 1,Mill 2", True, True),
        ("Order,1001,1002,1003", "Cutting time,Sewing time", True, True),
        ("工件,1,2,3", "车削,铣削", True, True),
        ("Job,A,B,C", "Cutting,Sewing", True, True),
        ("Job,1,2,3", "Deburr,Etch", True, False),
        ("Auftrag,A1,A2,A3", "Drehen (min),Fräsen (min)", True, False),
        ("Part,Bracket,Hinge,Frame", "Cut,Weld", True, False),
        ("Order,SO-1001,PO-1002,SO-1003", "Cutting,Sewing", True, False),
        ("Job,1,2,3", "A,B", False, False),
        ("job,A,B,C", "Test 1,Test 2", False, False),
        ("job,1,2,3", "J1,J2", False, True),
        ("job,10,20,30", "1001,1002", False, True),
        ("job,Cut,Weld,Paint", "Drill,Saw", False, True),
        ("job,Deburr,Etch,Rinse", "Test 1,Test 2", False, True),
        ("job,Deburr-1,Deburr-2,Etch-1", "Drill,Saw", False, True),
    ],
)
def test_which_way_a_table_lies(read, header, labels, is_across, is_sure):
    rows = [f"{label},3,4,5" for label in labels.split(",")]
    shop, said = heard(read, "\n".join([header, *rows]))
    assert shop.job_names == tuple(header.split(",")[1:] if is_across else labels.split(","))
    assert ("for jobs" not in said) == is_sure


@pytest.mark.parametrize("machine", ["C1,C2", "[x]", "*", "C1 to C3"])
def test_names_in_a_written_csv_stay_whole(tmp_path, machine):
    shop = fs.Instance(
        [[[1, 2], [3, 4]]], job_names=["a", "Gesamt"], machine_names=[[machine, "C1"]]
    )
    fs.write(shop, tmp_path / "a.csv")
    assert heard(fs.read, tmp_path / "a.csv")[0] == shop


def test_a_csv_from_excel_may_have_the_same_header(read):
    assert read(LONG + '\na,s,"C1,C2",1\nb,s,C1,1', "utf-8-sig").machine_names == (("C1", "C2"),)
    assert "name of one machine" in heard(read, LONG + '\na,s,"C1,C2",1', "utf-8-sig")[1]
    text = LONG + "\na,s,m,1\nb,s,m,2\nGesamt,s,m,"
    assert "row 4: 'Gesamt' is read as a job" in heard(read, text + "3", "utf-8-sig")[1]
    assert read(text + "4", "utf-8-sig").jobs == 3


def test_a_further_column_that_cannot_be_read_is_left_out(read):
    text = LONG + ",Termin,Familia,Freigabe,Peso\na,s,m,1,KW 12,r,7,20\nb,s,m,1,KW 13,t,8,30"
    shop, said = heard(read, text, setups="from,to,time\na,b,3")
    assert re.findall("column '(\\w+)': ignored", said) == ["Peso", "Termin", "Familia"]
    assert (shop.release.tolist(), shop.weight.tolist()) == ([7, 8], [1, 1])
    assert shop.setup[0][0, 1] == 3
    with pytest.raises(fs.InputError, match="KW 12"):
        read(LONG + ",Termin\na,s,m,1,KW 12", columns={"Termin": "due"})
    with pytest.warns(match="column 'Poids': read as the jobs' importance"):
        assert read("Tâche,Poids,s/m\na,2,1").weight.item() == 2


@pytest.mark.parametrize(
    "sheets",
    [
        {"Shifts": "days,from,to\nMon-Fri,06:00,14:00"},
        {"Wartung": "Maschine,von,bis\nm,2020-01-01,2020-01-02"},
        {"Wartung": "Maschine,von,bis\nm,1,2", "Breaks": "from,to"},
        {"Plant": "stage,number of machines\ns,2"},
    ],
)
def test_a_further_sheet_that_cannot_be_read_is_left_out(book, read, sheets):
    with pytest.warns(match=f"sheet '{next(iter(sheets))}': ignored"):
        assert fs.read(book(Jobs=WIDE, **sheets)) == read(WIDE)


@pytest.mark.parametrize(
    "header",
    [
        *("Lead time", "Completion time", "Flow time", "Tardiness", "Makespan", "Delivery"),
        *("Ship by", "Penalty", "Margin", "Rush", "Cut end", "Durchlaufzeit", ",Shift"),
    ],
)
def test_a_column_that_is_no_stage(read, header):
    gap = "," * header.count(",")
    shop, said = heard(read, f"job,Cut,Weld,{header}\nA,3,4,{gap}5")
    assert shop.stage_names == ("Cut", "Weld") and f"{header.strip(',')}': ignored" in said


def test_columns_that_only_their_numbers_or_partners_give_away(read):
    assert "'dj': read as a stage" in heard(read, "job,Cut,Weld,dj\nA,3,4,9\nB,2,6,8")[1]
    assert "'VIP': read as a stage" in heard(read, "job,Cut,Weld,VIP\nA,3,4,1\nB,2,6,0")[1]
    assert read("job,Grind,End mill,,Finish grind,Oven\nA,1,2,,3,9\nB,1,2,,3,9").stages == 4
    with pytest.raises(fs.InputError, match="column 'Cut start' says when"):
        read("job,Cut start,Cut end\nA,0,3")


@pytest.mark.parametrize("label", ["Capacity", "Hours per day", "Max", "Min", "Utilisation %"])
def test_a_row_that_is_no_job(read, label):
    with pytest.warns(match=f"row 4: '{label}' is left out"):
        assert read(f"{STAGES}{label},2,3").jobs == 2
    with pytest.warns(match=f"row 4: '{label}' is read as a job"):
        assert read(f"{WIDE}\n{label},2,3").jobs == 3


def test_rows_past_a_gap(read):
    assert read(STAGES + "\nC,1,1\nJ4,1,1").jobs == 4
    with pytest.warns(match="row 5: 'Overtime' is read as a job"):
        read(STAGES + "\nOvertime,1,1")


@pytest.mark.parametrize(
    "text",
    [
        STAGES + "No. of stations,2,3",
        STAGES + "\nMachines available,2,3",
        "job,2x Cut,3 x Weld\nA,3,4",
        "job,Cut x2,Weld x3\nA,3,4",
        "job,Cut x2 (min),Weld (min) x3\nA,3,4",
        "job,Cut 2x,Weld (3 stations)\nA,3,4",
    ],
)
def test_counts_of_machines(read, text):
    shop = read(text)
    assert (shop.stage_names, shop.machines) == (("Cut", "Weld"), (2, 3))


@pytest.mark.parametrize("header", ["Weld [3]", "WELD X3"])
def test_a_count_that_may_be_a_name(read, header):
    with pytest.warns(match="read as a stage with 3 machines"):
        assert read(f"job,Cut,{header}\nA,3,4").machines == (1, 3)
    assert read("job,Press X1,Oven X2\nA,3,4").machines == (1, 1)


@pytest.mark.parametrize(
    "row", ["blue,red/white,9", "red or blue,white,4", "clean,white,4", "all but red,white,4"]
)
def test_a_family_that_stands_for_others(read, row):
    with pytest.warns(match="row 3: .* one family, which no job has"):
        read(COLOURS, setups=f"from,to,time\nred,blue,5\n{row}\nwhite,red,3")


def test_anything_and_a_spare_family(read):
    shop = read(COLOURS, setups="from,to,time\nanything,white,4\nred,green,1\ngreen,red,1")
    assert shop.setup[0][shop.family[1], shop.family[2]] == 4


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("C1 to C3", "C1 C2 C3"),
        ("C1至C3", "C1 C2 C3"),
        ("C1 o C2", "C1 C2"),
        ("C1或C2", "C1 C2"),
        ('"C1, C2, or C3"', "C1 C2 C3"),
        ("1 2", "1 2"),
    ],
)
def test_lists_of_machines(read, cell, names):
    shop = read(f"{LONG}\na,s,{cell},1\nb,s,{names.split()[0]},1")
    assert shop.machine_names == (tuple(names.split()),)


@pytest.mark.parametrize("cell", ["either", "both", "any saw", "C1 lub C2", "C1 to 3", "?"])
def test_what_may_be_several_machines(read, cell):
    with pytest.warns(match="row 2: .* is read as the name of one machine"):
        read(f"{LONG}\na,s,{cell},1\nb,s,C1,1")


@pytest.mark.parametrize(
    "text",
    [
        ",min,h\njob,Cut,Weld\nA,3,4",
        "unit,(min),(h)\njob,Cut/C,Weld/W\nA,3,4",
        ",Cut,Weld\n,min,h\njob,C,W\nA,3,4",
    ],
)
def test_a_row_of_units(read, text):
    shop = read(text)
    assert (shop.stage_names, shop.time_unit) == (("Cut", "Weld"), "minutes")
    assert shop.times[1].item() == 240


def test_units_in_number_formats(book, tmp_path):
    def formatted(**codes):
        def change(made):
            for cell, code in codes.items():
                made.active[cell].number_format = code

        return book(change, Jobs=WIDE)

    minutes, hours = '0 "min"', r"0.0\ \h"
    shop = fs.read(formatted(B2=minutes, B3=minutes, C2=hours, C3=hours))
    assert shop.times[0].tolist() == [[3, 240], [5, 360]]
    assert fs.read(formatted(B2=hours)).time_unit is None
    with pytest.warns(match="row 2, column 's/m' .* is formatted as minutes"):
        fs.read(formatted(B2=minutes, B3=hours))
    old = xlwt.Workbook()
    sheet = old.add_sheet("Jobs")
    for at, (header, cell) in enumerate({"job": "a", "s/m": 2}.items()):
        sheet.write(0, at, header)
        sheet.write(1, at, cell, xlwt.easyxf(num_format_str='0 "h"'))
    old.save(tmp_path / "a.xls")
    assert fs.read(tmp_path / "a.xls", time_unit="minutes").times[0].item() == 120


def test_a_shift_that_may_end_in_the_afternoon(read):
    clock = {"plan_start": "2027-01-04", "time_unit": "hours"}
    with pytest.warns(match="row 2, column 'to'.* 21 hours; write 17:00"):
        read(WIDE, shifts="days,from,to\nMon-Fri,8:00,5:00", **clock)
    read(WIDE, shifts="days,from,to\nMon,8:00,05:00 am\nWed,22:00,6:00\nFri,8:00,0:00", **clock)


def test_a_hidden_sheet_that_is_read(book):
    def hide(made):
        made["Setups"].sheet_state = "hidden"

    with pytest.warns(match="sheet 'Setups': hidden, but read"):
        fs.read(book(hide, Jobs=WIDE, Setups="from,to,time\na,b,9"))


def test_a_long_table_without_machines_has_one_in_each_stage(read):
    assert read("job,stage,time\nA,Cut,3\nA,Weld,4\nB,Cut,2\nB,Weld,6") == read(STAGES)
