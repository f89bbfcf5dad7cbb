"""Shared machines, resources and lots, in the picture, the page and the workbook."""

import shutil

import pytest
from matplotlib import pyplot
from playwright.sync_api import sync_playwright

import flowspan as fs
from flowspan._formats.export import schedule_tables
from flowspan._show.page import tables

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
TOOL, ORDER = "<i>$Jig$", "</script>K"


@pytest.fixture
def plan():
    """The saw cuts and trims. The lots a and b end at 10 and 14, and c at 18."""
    shop = fs.Instance(
        [[[2]] * 3, [[4]] * 3, [[2]] * 3],
        job_names=["a", "b", "c"],
        stage_names=["Cut", "Drill", "Trim"],
        machine_names=[["Saw"], ["Press"], ["Saw"]],
        same_machine=[[[0, 0], [2, 0]]],
        resources={TOOL: 2},
        needs=[{"resource": TOOL, "stage": 0}, {"resource": TOOL, "stage": 1}],
        lot_of=[ORDER, ORDER, None],
        due=[9, 9, 20],
    )
    start = [[0, 2, 8], [2, 6, 12], [4, 10, 16]]
    end = [[2, 6, 10], [4, 10, 14], [6, 14, 18]]
    plan = fs.Schedule(shop, [[0] * 3] * 3, start, end)
    assert fs.check(plan) == []
    return plan


def test_the_picture(plan):
    ax = fs.plot_gantt(plan)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Saw", "Press", f"{TOOL} (2)"]
    assert [text.get_text() for text in ax.texts[:3]] == ["Cut + Trim", "Drill", "resources"]
    work, *_, some, full = ax.collections
    assert len({path.get_extents().y0 for path in work.get_paths()[:6]}) == 1
    a, b, c = map(tuple, work.get_facecolor()[:3])
    assert a == b != c
    spans = [[tuple(p.get_extents().intervalx) for p in own.get_paths()] for own in (some, full)]
    assert spans == [[(0, 2), (6, 14)], [(2, 6)]]
    pyplot.close(ax.figure)


def test_the_workbook_counts_an_order_once(plan):
    header, *rows = schedule_tables.reason_rows(plan)
    assert header[:4] == ["order", "last lot", "late by", "release to end"]
    assert [row[:4] for row in rows] == [[ORDER, "b", 5, 14], ["c", "c", None, 18]]
    header, *rows = schedule_tables.job_rows(plan)
    assert [row[header.index("order's lateness")] for row in rows] == [None, 5, -2]
    summary = schedule_tables.summary_rows(plan)
    assert ["Cut + Trim", "Saw", 6, 12, 0, 66.7] in summary and [TOOL, 2, 6, 2, 50] in summary
    assert ["tardy jobs", 1] in summary and "<dt>late orders<dd>1<" in tables.summary(plan)


def test_a_shared_machine_is_as_full_as_all_its_work_makes_it():
    shop = fs.Instance([[[3]] * 4, [[4]] * 4, [[3]] * 4], same_machine=[[[0, 0], [2, 0]]])
    assert fs.solve(shop, max_iterations=20, threads=1).schedule.bottleneck == "S1"


def test_the_parts_add_up_with_every_cause():
    ties = {"operators": 2, "moulds": 2, "lots": 2, "assemblies": True, "shared_machine": True}
    shop = fs.generate(12, (2, 2), due_dates=True, **ties)
    shop = shop.replace(pinned=[[0, 0, 1, 200]], weight=None)
    plan = fs.solve(shop, max_iterations=20, threads=1).schedule
    header, *rows = schedule_tables.reason_rows(plan)
    assert [sum(row[4:-1]) for row in rows] == [row[3] for row in rows]
    assert sum(row[2] is not None for row in rows) == plan.tardy_jobs > 0
    assert sum(row[3] for row in rows) == plan.total_flow_time
    assert header[-5:-2] == [
        "waiting for a resource",
        "waiting for another job",
        "waiting for a pinned start",
    ]
    assert {r.cause for job in range(12) for r in plan.explain(job)} >= {"resource", "job", "pin"}


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_the_page(plan, tmp_path):
    fs.write(plan, tmp_path / "plan.html")
    with sync_playwright() as playwright:
        page, faults = playwright.chromium.launch(executable_path=CHROMIUM).new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.goto((tmp_path / "plan.html").as_uri())
        box = page.locator(".u-over").bounding_box()

        def tip(time, row):
            page.mouse.move(box["x"] + box["width"] * time / 18, box["y"] + box["height"] * row / 3)
            return page.inner_text("#tip").splitlines()

        title = f"a of order {ORDER}, order late by 5"
        assert tip(1, 0.5)[:3] == [title, "Cut: Saw", f"holds {TOOL}"]
        assert tip(9, 0.5)[:3] == [title, "Trim: Saw", "start 8"]
        assert tip(3, 2.5) == [f"{TOOL}: 2 of 2 in use", "from 2", "to 6", "held by b, a"]
        assert page.inner_text("#late h2") == "Late orders"
        assert page.locator("#late button").all_inner_texts() == [ORDER]
        page.click("#late button")
        assert page.inner_text("#route p") == "The order's 2 lots are lit: a, b."
        assert page.evaluate("route.map(([, load]) => load.times[2])") == [0, 2, 8, 2, 6, 12]
        lists = page.locator("summary").all_inner_texts()
        assert lists == ["Cut + Trim: Saw", "Drill: Press"] and TOOL in page.inner_text("#use")
    assert faults == []
