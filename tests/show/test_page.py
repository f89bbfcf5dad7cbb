"""The page, used in headless Chromium. Without one, only its text is tested."""

import html
import shutil

import pytest
from playwright.sync_api import sync_playwright

import flowspan as fs

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NAMES = ["</script><img src=x onerror=alert(1)>", "스프링 $data", "<!--<script>", "plain"]


def schedule():
    shop = fs.Instance(
        [[[60], [60], [120], [60]], [[120]] * 4],
        job_names=NAMES,
        stage_names=["<b>coil</b>", "oven"],
        capacity=[None, [2]],
        family=[0, 0, 1, 1],
        setup=[[[0, 30], [30, 0]], None],
        shifts=[[[[0, 240, 480]]], None],
        due=[999, 100, None, 999],
        plan_start="2027-01-04 08:00",
        time_unit="minutes",
    )
    return fs.Schedule.from_sequences(shop, [[[0, 1, 2, 3]], [[[0, 1], [2, 3]]]])


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, tmp_path):
    fs.write(schedule(), tmp_path / "plan.html")
    page, faults = browser.new_page(timezone_id="Asia/Seoul", offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog) or dialog.dismiss())
    page.on("request", lambda asked: asked.url.endswith("plan.html") or faults.append(asked.url))
    page.goto((tmp_path / "plan.html").as_uri())
    yield page
    page.close()
    assert faults == []


def point(page, minutes, rows):
    box = page.locator(".u-over").bounding_box()
    return box["x"] + box["width"] * minutes / 690, box["y"] + box["height"] * rows / 2


def picture(page):
    return page.locator("canvas").screenshot()


def test_hovering_gives_the_details_in_the_shops_own_time(page):
    page.mouse.move(*point(page, 180, 1.3))
    assert page.inner_text("#tip").splitlines() == [
        NAMES[0],
        "oven: oven-M1",
        "family F1",
        "start Mon 2027-01-04 10:00",
        "end Mon 2027-01-04 12:00",
        f"in a load with {NAMES[1]}",
    ]
    page.mouse.move(*point(page, 400, 1.5))
    assert page.is_hidden("#tip")


def test_it_zooms_and_pans(page):
    whole, drawn = page.inner_text("#view"), picture(page)
    assert whole == "Mon 2027-01-04 08:00 to Mon 2027-01-04 19:30"
    page.click("#zoom-in")
    assert page.inner_text("#view") == "Mon 2027-01-04 10:52:30 to Mon 2027-01-04 16:37:30"
    assert picture(page) != drawn
    page.mouse.move(*point(page, 100, 1))
    page.mouse.down()
    page.mouse.move(*point(page, 600, 1), steps=3)
    page.mouse.up()
    assert page.inner_text("#view") == "Mon 2027-01-04 08:00 to Mon 2027-01-04 13:45"
    page.mouse.wheel(0, 200)
    page.mouse.wheel(0, 200)
    page.wait_for_function(
        "whole => document.getElementById('view').textContent == whole", arg=whole
    )


def test_a_search_or_a_click_lights_up_a_route(page):
    drawn = picture(page)
    page.locator("#search").press_sequentially("스프")
    assert (
        page.inner_text("#route h3") == f"{NAMES[1]}, due Mon 2027-01-04 09:40, late by 140 minutes"
    )
    assert (
        "waiting for <b>coil</b>-M1" in page.inner_text("#route table") and picture(page) != drawn
    )
    page.fill("#search", "nobody")
    assert page.inner_text("#route") == "No job has that name." and picture(page) == drawn
    page.mouse.click(*point(page, 30, 0.5))
    assert page.input_value("#search") == NAMES[0]
    page.click("#late button")
    assert page.input_value("#search") == NAMES[1]


def test_enter_steps_through_the_jobs_that_match(page):
    page.fill("#search", "script")
    assert page.inner_text("#route").startswith("1 of 2")
    page.press("#search", "Enter")
    assert page.inner_text("#route h3") == NAMES[2]
    assert page.locator("#families span").all_inner_texts() == ["F1", "F2"]


def test_names_stay_text_and_each_work_list_prints_on_its_own_page(page):
    assert page.locator("img, b").count() == 0
    page.click("summary")
    assert page.locator("details").first.locator("td:first-child").all_inner_texts() == NAMES
    assert page.pdf().count(b"/Type /Page\n") == 3


def test_a_notebook_gets_the_same_page_in_a_frame(tmp_path):
    fs.write(schedule(), tmp_path / "plan.html")
    text, frame = (tmp_path / "plan.html").read_text("utf-8"), schedule()._repr_html_()
    assert frame.startswith("<iframe sandbox") and html.escape(text) in frame
    assert text.count("</script>") == 2 and NAMES[0] not in text


@pytest.mark.parametrize("language", ["en-US@posix", "C", ""])
def test_the_chart_shows_whatever_the_browser_calls_its_language(browser, tmp_path, language):
    fs.write(schedule(), tmp_path / "plan.html")
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.add_init_script(f"Object.defineProperty(navigator, 'language', {{value: '{language}'}})")
    page.goto((tmp_path / "plan.html").as_uri())
    assert faults == [] and page.locator("canvas").count() > 0
