"""The examples and the manual's code all run."""

import itertools
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import flowspan as fs
from support import EXAMPLES, ROOT, flowspan

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SAVED = (".xlsx", ".json")


def assert_bound_is_true(text):
    bound = re.search(r"^lower bound +([\d.]+)", text, re.MULTILINE)
    objective = re.search(r"^objective +\D*([\d.]+)", text, re.MULTILINE)
    assert bool(bound) == bool(objective), text
    assert not bound or float(bound[1]) <= float(objective[1])


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_example(script, tmp_path):
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout, done.stderr


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("plant", "makespan"), [("moulding", None), ("coating", 204), ("assembly", 600)]
)
def test_worked_plant(plant, makespan):
    tables = {path.stem: path for path in (EXAMPLES / plant).glob("*.csv")}
    shop = fs.read(tables.pop("orders"), **tables)
    plan = fs.solve(shop, max_iterations=300, threads=1).schedule
    assert fs.check(plan) == [] and makespan in (None, plan.makespan)


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_page(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), namespace)
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["flowspan"] and "experiment" not in words:
            done = flowspan(*words[1:])
            assert done.returncode == 0, done.stderr
            assert_bound_is_true(done.stdout)
            for flag, name in itertools.pairwise(words):
                if flag == "-o" and words[1] in ("solve", "replan") and name.endswith(SAVED):
                    assert fs.check(fs.read_schedule(name)) == []


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", own).replace(" ", "-") for own in headings]
