import os
import shutil
import subprocess

import openpyxl
import pytest

import flowspan as fs
from support import DATA, python
from support.shops import random_fields
from support.springs import spring_factory

NAMES = [
    "=1+1",
    "<b>",
    "$x$",
    "[red]",
    "007",
    "용수철",
    "+cmd",
    "'=x",
    "<r>a</r>",
    'a,"b"',
    "http://a.example",
]


@pytest.fixture
def named():
    return fs.generate(len(NAMES), (2, 2)).replace(job_names=NAMES, stage_names=["@s", "-t"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_everything_survives_a_round_trip(tmp_path, factory, named, suffix):
    path = tmp_path / f"a{suffix}"
    for shop in (factory, named, *(fs.Instance(**random_fields(seed, 5, 3)) for seed in range(20))):
        plan = fs.solve(shop, objective={"makespan": 2, "total_setup": 0.5}, time_limit=0).schedule
        fs.write(plan, path)
        saved = fs.read_schedule(path)
        assert (saved._operations, saved.made_for) == (plan._operations, plan.made_for)
        fs.write(shop, path)
        assert fs.solve(fs.read(path), time_limit=0).schedule._operations == plan._operations
    fs.write(factory, path)
    assert fs.read(path) == factory


@pytest.mark.parametrize("suffix", [".csv", ".tsv"])
def test_delimited_files(tmp_path, named, suffix):
    plan, path = fs.solve(named, time_limit=0).schedule, tmp_path / f"a{suffix}"
    fs.write(named, path)
    assert fs.read(path) == named
    fs.write(plan, path)
    assert fs.read_schedule(path, named) == plan
    text = path.read_bytes()
    assert text.startswith(b"\xef\xbb\xbf") and b"'=1+1" in text and "용수철".encode() in text


def test_the_literatures_format(tmp_path):
    (tmp_path / "a.txt").write_text("2\n2\n3\t1\t\n4\t5\t\n6\t7\t\n")
    shop = fs.read(tmp_path / "a.txt")
    assert shop == fs.Instance([[[4] * 3, [6] * 3], [[5], [7]]])
    fs.write(shop, tmp_path / "b.txt")
    assert (tmp_path / "b.txt").read_text() == "2\n2\n3\t1\n4\t5\n6\t7\n"
    (tmp_path / "a.txt").write_text("2\n2\n3 1\n4\n5 6 7\n")
    with pytest.raises(fs.InputError, match="line 4 is short of times"):
        fs.read(tmp_path / "a.txt")


def test_what_a_format_cannot_hold_is_said(tmp_path, factory, example):
    cases = [
        (factory, "a.csv", "setup, initial_setup, crews, breaks, plan_start"),
        (example, "a.txt", "unequal or barred machines"),
        (fs.Instance([[[1]]], release=[3]), "a.txt", "release"),
        (fs.Instance([[[1]]], job_names=[" a"]), "a.csv", "job_names"),
    ]
    for shop, name, lost in cases:
        with pytest.raises(fs.InputError, match=f"cannot hold .*{lost}"):
            fs.write(shop, tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_the_workbook_keeps_names_as_text(tmp_path, named):
    fs.write(fs.solve(named, time_limit=0).schedule, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames[:3] == ["Summary", "Work lists", "By job"]
    assert [(cell.value, cell.data_type) for cell in book["By job"]["A"][1:]] == [
        (name, "s") for name in NAMES
    ]
    assert not any(
        cell.data_type == "f" or cell.hyperlink for sheet in book for row in sheet for cell in row
    )


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_dates_that_fall_between_seconds_come_back_exactly(tmp_path, suffix):
    shop = fs.Instance([[[0.333333], [0.123457], [1]]], plan_start="2027-01-04", time_unit="hours")
    plan = fs.solve(shop).schedule
    fs.write(plan, tmp_path / f"a{suffix}")
    assert fs.read_schedule(tmp_path / f"a{suffix}", shop) == plan


def test_an_edited_workbook_is_checked(tmp_path, factory):
    fs.write(fs.decode_order(factory, range(10)), tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    job = book["Work lists"]["C2"].value
    book["Work lists"].delete_rows(2)
    book.save(tmp_path / "a.xlsx")
    assert f"job {job} needs stage Forming, but has no machine there" in fs.check(
        fs.read_schedule(tmp_path / "a.xlsx")
    )


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
def test_version_1_files_always_open(suffix):
    shop = fs.read(DATA / "v1-instance.json")
    assert (shop.jobs, shop.crews, shop.family_names[2], shop.setup[0][2, 0]) == (
        10,
        (1, None),
        "suspension",
        45,
    )
    assert fs.read(DATA / "v1-instance.xlsx") == shop
    plan = fs.read_schedule(DATA / f"v1-schedule{suffix}", shop if suffix == ".csv" else None)
    assert (plan.instance, fs.check(plan), plan.makespan, plan.total_setup) == (shop, [], 385, 75)


def test_a_missing_folder(tmp_path, example):
    with pytest.raises(fs.InputError, match="there is no folder"):
        fs.write(example, tmp_path / "missing" / "a.json")


@pytest.mark.skipif(os.name != "posix", reason="needs resource limits and signals")
@pytest.mark.parametrize(
    "mishap",
    [
        "resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))",
        "os.fsync = lambda _: os._exit(0)",
    ],
    ids=["full disk", "kill"],
)
def test_a_failed_write_leaves_the_earlier_file(tmp_path, mishap):
    (tmp_path / "a.json").write_text("earlier")
    script = f"""
import os, resource, flowspan as fs
{mishap}
try:
    fs.write(fs.generate(), "a.json")
except fs.InputError as error:
    assert "intact" in str(error) and os.listdir() == ["a.json"]
else:
    raise SystemExit("the write went through")
"""
    python(script, cwd=tmp_path)
    assert (tmp_path / "a.json").read_text() == "earlier"


def test_a_link_and_its_targets_mode_are_kept(tmp_path, example):
    (tmp_path / "real.json").touch(mode=0o640)
    (tmp_path / "link.json").symlink_to("real.json")
    fs.write(example, tmp_path / "link.json")
    assert fs.read(tmp_path / "real.json") == example
    assert (tmp_path / "real.json").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    "fields",
    [
        {"family": [2, 0, 1]},
        {"family": [[3, 0, 3], [1, 1, 0]]},
        {"family": [1, 1, 0], "family_names": [" red", "blue ", "unused"]},
        {"family": [1, 1, 0], "family_names": [" a", "b "], "setup": [[[0, 1], [2, 0]], None]},
        {"job_names": [" A", "B ", "C"], "stage_names": [" cut", "dry"]},
        {"machine_names": [[" saw "], ["kiln\t"]]},
    ],
    ids=str,
)
def test_a_workbook_keeps_exact_names_and_family_numbers(tmp_path, fields):
    shop = fs.Instance([[[5], [5], [5]]] * 2, capacity=[None, [4]], **fields)
    plan = fs.solve(shop, max_iterations=10, threads=1).schedule
    fs.write(plan, tmp_path / "plan.xlsx")
    assert fs.read_schedule(tmp_path / "plan.xlsx") == plan


@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="no tools")
def test_printed_rows_stay_on_one_page(tmp_path):
    fs.write(fs.solve(spring_factory(), max_iterations=10).schedule, tmp_path / "plan.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    for command in (
        ["soffice", profile, "--headless", "--convert-to", "pdf", "plan.xlsx"],
        ["pdftotext", "-layout", "plan.pdf"],
    ):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    lines = (tmp_path / "plan.txt").read_text("utf-8").splitlines()
    headers = [line.split() for line in lines if line.split()[:3] == ["stage", "machine", "job"]]
    assert len(headers) > 1 and all({"start", "end"} <= set(words) for words in headers)
