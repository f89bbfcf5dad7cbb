import warnings

import matplotlib
import pytest
from matplotlib import pyplot

import flowspan as fs
from flowspan._show import lettering


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def test_the_chart_shows_every_mark(factory):
    plan = fs.decode_order(factory, range(10))
    ax = fs.plot_gantt(plan)
    assert [label.get_text() for label in ax.get_yticklabels()] == [
        n for s in factory.machine_names for n in s
    ]
    legend = {text.get_text() for text in ax.get_legend().get_texts()}
    assert legend == {*factory.family_names, "setup", "late", "break", "busy at the start"}
    assert len(ax.collections[0].get_paths()) == (plan.machine >= 0).sum()


@pytest.mark.parametrize("jobs", [6, 500])
def test_labels_fit_their_bars(jobs):
    plan = fs.solve(fs.generate(jobs, (6, 6), kind="correlated"), max_iterations=1).schedule
    ax = fs.plot_gantt(plan)
    ax.figure.draw_without_rendering()
    bars = [path.get_extents(ax.transData) for path in ax.collections[0].get_paths()]
    boxes = [text.get_window_extent() for text in ax.texts if text.get_text().startswith("J")]
    assert len(boxes) > jobs
    for box in boxes[:60]:
        assert any(
            bar.padded(1).contains(*box.min) and bar.padded(1).contains(*box.max) for bar in bars
        )


@pytest.mark.parametrize(
    ("suffix", "opening"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")]
)
def test_the_suffix_picks_the_format_and_names_are_not_markup(tmp_path, suffix, opening):
    shop = fs.Instance(
        [[[5], [5]]], job_names=[r"$\bad$", "a\x1b<b>"], family=[0, 1], family_names=["_x", "$"]
    )
    fs.write(fs.solve(shop).schedule, tmp_path / f"a{suffix}")
    assert (tmp_path / f"a{suffix}").read_bytes().startswith(opening)


def test_missing_letters_give_one_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(lettering, "_installed_fonts", list)
    plan = fs.solve(fs.Instance([[[5], [5]]], job_names=["용수철", "열처리"])).schedule
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fs.write(plan, tmp_path / "a.png")
    assert ["no installed font" in str(warning.message) for warning in caught] == [True]


def test_convergence_shows_the_bound(hard_shop):
    result = fs.solve(hard_shop, max_iterations=300)
    best, bound = fs.plot_convergence(result).get_lines()
    assert (best.get_ydata()[-1], bound.get_ydata()[-1]) == (result.objective, result.lower_bound)


@pytest.mark.parametrize(("every", "mark"), [(4, "off shift"), (2e-5, "shifts too many to draw")])
def test_loads_blocking_and_shifts(every, mark):
    shop = fs.Instance(
        [[[1], [1]], [[2], [2]]],
        capacity=[[2], None],
        blocking=[True, False],
        shifts=[None, [[[0, every / 2, every]]]],
    )
    ax = fs.plot_gantt(fs.Schedule.from_sequences(shop, [[[[0, 1]]], [[0, 1]]]))
    assert {text.get_text() for text in ax.get_legend().get_texts()} == {"blocked", mark}
    one, other = (path.get_extents() for path in ax.collections[0].get_paths()[:2])
    assert (one.x0, one.y1) == pytest.approx((other.x0, other.y0))


def test_the_axis_shows_the_shops_own_time_in_any_zone():
    shop = fs.Instance([[[4]]], plan_start="2027-01-04 08:00", time_unit="hours")
    with matplotlib.rc_context({"timezone": "Asia/Seoul"}):
        labels = fs.plot_gantt(fs.decode_order(shop, [0])).get_xticklabels()
    assert (labels[0].get_text(), labels[-1].get_text()) == ("08:00", "12:00")
