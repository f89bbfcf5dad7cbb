"""What a workbook hides behind its values."""

import zipfile
from datetime import datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt

import flowspan as fs
from flowspan._formats.export import tables
from flowspan._formats.sheets import workbook_guard, workbook_writer

pytestmark = pytest.mark.filterwarnings("error")
JOBS = "job,s/m,s/n\na,1,2\nb,3,4"


def xlsx(path, cell, style=None, header="s/n", **options):
    with xlsxwriter.Workbook(path, options) as made:
        sheet = made.add_worksheet()
        sheet.write_row(0, 0, ["job", "s/m (h)", header])
        sheet.write_row(1, 0, ["a", 1])
        sheet.write(1, 2, cell, made.add_format({"num_format": style or 0}))
    return path


def ods(path, cell, row="", columns=""):
    def text(*words):
        form = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return "".join(map(form.format, words))

    spaces = " ".join(f'xmlns:{name}="{name}"' for name in ("office", "table", "text", "calcext"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><table:table table:name="T">{columns}'
            f"<table:table-row>{text('job', 's/m', 's/n')}</table:table-row>"
            f"<table:table-row {row}>{text('a', '1')}<table:table-cell {cell}</table:table-cell>"
            "</table:table-row></table:table></office:document-content>",
        )
    return path


@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize("style", ["h:mm", "[h]:mm", 32, 55])
@pytest.mark.parametrize("days", [0.0625, 1, 1.25, 61.25])
def test_time_cells_of_any_length_and_style(tmp_path, is_1904, style, days):
    assert (
        fs.read(xlsx(tmp_path / "a.xlsx", days, style, date_1904=is_1904)).times[0][0, 1]
        == 24 * days
    )


def test_a_long_time_cell_as_a_due_time_in_1904(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", 1.25, "h:mm", "due", date_1904=True)
    assert fs.read(path, plan_start="2027-01-04").due.item() == 30


@pytest.mark.parametrize(
    "cell",
    [
        'table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p>',
        'table:formula="of:=A" office:value-type="float" office:value="0"><text:p>Err:502</text:p>',
        'table:formula="of:=3*4">',
    ],
)
def test_a_bad_formula_in_ods(tmp_path, cell):
    with pytest.raises(fs.InputError, match="row 2, column 's/n' has a formula"):
        fs.read(ods(tmp_path / "a.ods", cell))


def test_hidden_lines_and_an_empty_result_in_ods(tmp_path):
    empty = 'table:formula="of:=T(1)"><text:p/>'
    assert fs.read(ods(tmp_path / "a.ods", empty)).times[0].tolist() == [[1, float("inf")]]
    with pytest.warns(UserWarning, match="row 2: hidden"):
        fs.read(ods(tmp_path / "a.ods", empty, row='table:visibility="filter"'))
    columns = '<table:table-column/><table:table-column table:visibility="collapse"/>'
    with pytest.warns(UserWarning, match="column 's/m': hidden"):
        fs.read(ods(tmp_path / "a.ods", empty, columns=columns))


def test_errors_and_hidden_rows_in_xls(tmp_path):
    made = xlwt.Workbook()
    sheet = made.add_sheet("T")
    for row, line in enumerate(["job,s/m,s/n", "a,1"]):
        for column, cell in enumerate(line.split(",")):
            sheet.write(row, column, cell)
    sheet.row(1).hidden = True
    made.save(tmp_path / "a.xls")
    with pytest.warns(UserWarning, match="row 2: hidden"):
        fs.read(tmp_path / "a.xls")
    sheet.row(1).set_cell_error(2, "#DIV/0!")
    made.save(tmp_path / "a.xls")
    with pytest.raises(fs.InputError, match="row 2, column 's/n' has a formula"):
        fs.read(tmp_path / "a.xls")


def test_a_hidden_column_is_named_unless_it_is_left_out(book):
    path = book(lambda made: made["T"].column_dimensions.group("C", hidden=True), T=JOBS)
    with pytest.warns(UserWarning, match="column 's/n': hidden"):
        assert fs.read(path).machines == (2,)
    assert fs.read(path, columns={"s/n": "ignore"}).machines == (1,)


def test_a_zero_among_formulas_that_have_results(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as made:
        sheet = made.add_worksheet()
        sheet.write_row(0, 0, ["job", "s/m", "t/n"])
        sheet.write_row(1, 0, ["a", None, "=2*2"])
        sheet.write_formula(1, 1, "=3*4", None, 12)
    with pytest.warns(UserWarning, match="row 2, column 't/n' has a formula whose 0"):
        assert fs.read(tmp_path / "a.xlsx").times[0].item() == 12


def test_merged_text_fills_a_row_but_not_a_footnote(book):
    def merge(made):
        for span in ("B2:C3", "A4:C4"):
            made["T"].merge_cells(span)

    with pytest.warns(UserWarning, match="row 4: left out"):
        shop = fs.read(book(merge, T="job,s/m,s/n\na,1 h\nb\n2 more to come"))
    assert shop.times[0].tolist() == [[60, 60], [60, 60]]


@pytest.mark.parametrize("start", [datetime(2027, 1, 4, 8, 1, 2, 345678), datetime(1900, 1, 4)])
@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_any_plan_start_reads_back(tmp_path, factory, start, suffix):
    plan = fs.decode_order(factory.replace(plan_start=start), range(10))
    fs.write(plan, tmp_path / f"a{suffix}")
    assert (
        fs.read_schedule(tmp_path / f"a{suffix}", plan.instance if suffix == ".csv" else None)
        == plan
    )


def test_odd_text_and_styles_are_written_as_they_are(tmp_path, factory):
    names = ["a\x1b[2J", "_x0041_", "a&b<c>", "two\nlines", "a\rb", *"vwxyz"]
    fs.write(factory.replace(job_names=names), tmp_path / "a.xlsx")
    assert fs.read(tmp_path / "a.xlsx").job_names == tuple(names)
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True)["Jobs"]
    assert (sheet.max_row, sheet["A2"].number_format, sheet["A1"].font.b) == (11, "@", True)
    assert sheet["D2"].value == datetime(2027, 1, 4, 12)


def test_nothing_is_written_that_the_reader_would_refuse(tmp_path, monkeypatch):
    plan, path = fs.decode_order(fs.generate(100, (1, 1)), range(100)), tmp_path / "a.xlsx"
    monkeypatch.setattr(workbook_guard, "ALWAYS_UNPACKED_BYTES", 1000)
    monkeypatch.setattr(tables, "MAX_CELLS", 2000)
    with pytest.warns(UserWarning, match="By job is left out"):
        fs.write(plan, path)
    assert fs.read_schedule(path) == plan
    for module, limit in ((workbook_guard, "MAX_UNPACKED_BYTES"), (workbook_writer, "MAX_CELLS")):
        monkeypatch.setattr(module, limit, 1000)
        with pytest.raises(fs.InputError, match="JSON"):
            fs.write(plan, path)
