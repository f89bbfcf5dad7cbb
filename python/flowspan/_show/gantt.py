"""The Gantt chart."""

from __future__ import annotations

import bisect
import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np
from matplotlib import colormaps, dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from flowspan._model.clock import moment, moment_text
from flowspan._model.exact import MILLION, as_text
from flowspan._model.schedule import Schedule
from flowspan._model.sizes import UNIT_SECONDS
from flowspan._show.lanes import BAR_HEIGHT, STAGE_GAP, Lane, Lanes
from flowspan._show.lettering import Lettering
from flowspan._show.orders import orders_by_job
from flowspan._show.pauses import gaps, off_shift

Bar = tuple[float, float, float, float]
"""Its middle and height, and from and to."""

MOST_SHIFTS_IN_ROW, MOST_SHIFTS = 500, 50_000
LABEL_SIZES = (9, 7, 5.5)
MOST_IN_LEGEND = 12
_LATE, _NOW, _NO_FAMILY = "#C00000", "#1453A8", (0.96, 0.95, 0.9)
_STYLES: dict[str, dict[str, Any]] = {
    "busy at the start": {
        "facecolor": "white",
        "edgecolor": "#666666",
        "hatch": "////",
        "linewidth": 0.6,
    },
    "setup": {"facecolor": "#444444", "linewidth": 0, "zorder": 0.7},
    "blocked": {
        "facecolor": "#FFF3D6",
        "edgecolor": "#B36B00",
        "hatch": "xxxx",
        "linewidth": 0.5,
        "zorder": 3.5,
    },
    "off shift": {"facecolor": "#D5DAE3", "linewidth": 0, "zorder": 2.8},
    "shifts too many to draw": {"facecolor": "#E9ECF1", "linewidth": 0, "zorder": 0.6},
    "break": {
        "facecolor": "#E2E2E2",
        "edgecolor": "#9A9A9A",
        "hatch": "..",
        "linewidth": 0,
        "zorder": 3,
    },
    "late": {"facecolor": "none", "edgecolor": _LATE, "linewidth": 1.6, "zorder": 2.5},
    "partly in use": {"facecolor": "#9DB4CE", "linewidth": 0},
    "all in use": {"facecolor": "#3F6490", "linewidth": 0},
}


def figure_size(schedule: Schedule) -> tuple[float, float]:
    """With many jobs on a machine, wider, and tall enough for labels to stand upright."""
    shop = schedule.instance
    crowd, rows = shop.jobs / min(shop.machines), Lanes(schedule).height
    upright = max(Lettering.points(name[:20], LABEL_SIZES[-1]) for name in shop.job_names) + 6
    row = max(0.42, upright / 72 / BAR_HEIGHT * (15 < crowd < 400))
    return min(max(10, 3 + 0.22 * crowd), 36), min(1.8 + row * rows, 60)


def gantt_bytes(schedule: Schedule, suffix: str) -> bytes:
    figure, buffer = Figure(figsize=figure_size(schedule), layout="constrained"), io.BytesIO()
    draw(schedule, figure.add_subplot(), None)
    figure.savefig(buffer, format=suffix[1:], dpi=130)
    return buffer.getvalue()


def _palette(count: int) -> Any:
    """Light enough for black labels. Neighbouring numbers get far-apart hues."""
    colours = np.array([colormaps["tab20"](at)[:3] for at in (0, 2, 4, 8, 18, 12, 16, 10, 6)])
    shades = np.vstack([1 - (1 - colours) * strength for strength in (0.55, 0.3, 0.75)])
    return shades[np.arange(count) % len(shades)]


class _Chart:
    def __init__(self, schedule: Schedule, ax: Axes, by_family: bool) -> None:
        shop = self.shop = schedule.instance
        self.schedule, self.ax, self.by_family = schedule, ax, by_family
        machines = [name for stage in shop.machine_names for name in stage]
        families = shop.family_names if by_family else ()
        if shop._is_by_stage:
            families = tuple(dict.fromkeys(name for own in families for name in own or ()))
        self.family_numbers = {name: number for number, name in enumerate(families)}
        names = [*shop.job_names, *shop.stage_names, *machines, *families, *shop.resources]
        self.letter = Lettering(names)
        self.orders = orders_by_job(schedule)
        self.lanes = Lanes(schedule)
        self.running: dict[tuple[int, int], list[list[float]]] = {}
        """By stage and machine, the spans in which no pause is drawn over the work."""
        self.since = schedule._since
        self.until = self.since + max(schedule.makespan - self.since, 1e-6) * 1.01
        self.origin, self.scale = 0.0, 1.0
        if shop.plan_start is not None and shop.time_unit is not None:
            moment(shop, self.until)  # Refuses a plan that outruns the calendar.
            self.origin = float(dates.date2num(shop.plan_start))  # type: ignore[no-untyped-call]
            self.scale = UNIT_SECONDS[shop.time_unit] / UNIT_SECONDS["days"]
        self.legend: list[Patch] = []

    def x(self, time: Any) -> Any:
        return self.origin + self.scale * time

    def bars(self, bars: Sequence[Bar], **style: Any) -> None:
        middle, height, left, right = np.array(bars, float).reshape(-1, 4).T
        xs = self.x(np.array([left, left, right, right]))
        ys = middle + np.c_[[-1, 1, 1, -1]] * height / 2
        corners: Any = np.stack([xs.T, ys.T], axis=2)
        self.ax.add_collection(PolyCollection(corners, **style), autolim=False)

    def marks(self, meaning: str, bars: Sequence[Bar], **changes: Any) -> None:
        if bars:
            self.bars(bars, **_STYLES[meaning] | changes)
            if all(patch.get_label() != meaning for patch in self.legend):
                self.legend.append(Patch(label=meaning, **_STYLES[meaning]))

    def colours(self) -> Any:
        """By operation. A family's name has one colour in every stage, as have an order's lots."""
        ops, numbers = [op for op, _ in self.lanes.operations], self.family_numbers
        if not self.by_family:
            return _palette(self.shop.jobs)[[self.orders[op.job].number for op in ops]]
        shop, none = self.shop, len(numbers)
        by_stage = [
            [numbers[own.names[family]] for family in own.of_job.tolist()]
            if own.is_given or not shop._is_by_stage
            else [none] * shop.jobs
            for own in shop._families
        ]
        groups = [by_stage[op.stage][op.job] for op in ops]
        colours, names = np.vstack([_palette(none), _NO_FAMILY]), [*numbers, "no family"]
        if len(present := sorted(set(groups))) <= MOST_IN_LEGEND:
            self.legend += [
                Patch(facecolor=colours[at], label=self.letter(names[at])) for at in present
            ]
        return colours[groups]

    def draw_work(self) -> None:
        placed = self.lanes.operations
        rows = {place: row for machine, row in self.lanes.machines for place in machine.places}

        def bar(lane: Lane, begin: int, end: int) -> Bar:
            return (*lane, begin / MILLION, end / MILLION)

        work = [bar(lane, op.start, op.end) for op, lane in placed]
        outline = 0.5 if len(work) < 3000 else 0
        self.bars(work, facecolor=self.colours(), edgecolor="#333333", linewidth=outline)
        setups = [
            bar(
                Lane(rows[op.stage, op.machine].middle, BAR_HEIGHT / 2),
                op.setup_start,
                op.setup_end,
            )
            for op, _ in placed
            if op.setup and not op.joins
        ]
        self.marks("setup", setups)
        blocked = [
            bar(Lane(lane.middle, 0.7 * lane.height), op.end, op.leave)
            for op, lane in placed
            if op.leave > op.end
        ]
        self.marks("blocked", blocked)
        late = [own for (op, _), own in zip(placed, work) if self.orders[op.job].late_by]
        self.marks("late", late)

    def draw_resources(self) -> None:
        """A row fills from the bottom, and is full when all of the resource is held."""
        some: list[Bar] = []
        full: list[Bar] = []
        for use, row in self.lanes.resources:
            for begin, end, amount in use.steps:
                height = row.height * amount / max(use.available, amount)
                bar = (row.middle + (row.height - height) / 2, height, begin, end)
                (full if amount >= use.available else some).append(bar)
        if frames := [(*row, 0.0, self.until) for _, row in self.lanes.resources]:
            self.bars(frames, facecolor="#F3F5F8", linewidth=0, zorder=0.4)
        self.marks("partly in use", some)
        self.marks("all in use", full)

    def draw_calendars(self) -> None:
        shop = self.shop
        busy: list[Bar] = []
        breaks: list[Bar] = []
        stopped: list[Bar] = []
        unstaffed: list[Bar] = []
        blurred: list[Bar] = []
        most = min(MOST_SHIFTS_IN_ROW, MOST_SHIFTS // sum(shop.machines))
        for own, row in self.lanes.machines:
            stage, machine = own.places[0]
            band, ready = (row.middle, row.height + 0.18), shop.ready[stage].item(machine)
            busy += [(*row, 0.0, ready)] * (ready > 0)
            pauses = np.minimum(shop.breaks[stage][machine], self.until)
            pauses = pauses[pauses[:, 0] < pauses[:, 1]]
            breaks += [(*band, begin, end) for begin, end in pauses.tolist()]
            off = off_shift(shop.shifts[stage][machine], self.since, self.until, most)
            if off is None:
                blurred.append((*band, 0.0, self.until))
            elif any(shop.unattended[at] for at in own.stages):
                unstaffed += [(*band, begin, end) for begin, end in off.tolist()]
            else:
                stopped += [(*band, begin, end) for begin, end in off.tolist()]
                pauses = np.vstack([pauses, off])
            self.running |= dict.fromkeys(own.places, gaps(pauses, 0, self.until).tolist())
        self.marks("busy at the start", busy)
        self.marks("break", breaks)
        self.marks("off shift", stopped)
        self.marks("off shift", unstaffed, zorder=0.8)  # Over setups, and under the work.
        self.marks("shifts too many to draw", blurred)

    def draw_axes(self) -> None:
        shop, ax, style = self.shop, self.ax, self.letter.style
        ax.set_xlim(self.x(self.since), self.x(self.until))
        if self.schedule.now is not None:
            ax.axvline(self.x(self.schedule.now), color=_NOW, linewidth=1.2, zorder=5)
            self.legend.append(Patch(facecolor=_NOW, label="now"))
        ax.set_ylim(self.lanes.height - 0.35, -0.65)
        step = 1 + sum(shop.machines) // 250
        rows = [(lane.middle, machine.name) for machine, lane in self.lanes.machines][::step]
        rows += [
            (lane.middle, f"{use.name} ({as_text(use.available)})")
            for use, lane in self.lanes.resources
        ]
        ax.set_yticks(
            [row for row, _ in rows], [self.letter(name) for _, name in rows], fontsize=9, **style
        )
        for at, (heading, top, bottom) in enumerate(self.lanes.sections):
            place: dict[str, Any] = {
                "transform": ax.get_yaxis_transform(),
                "va": "center",
                "fontsize": 10,
            }
            ax.text(1.008, (top + bottom) / 2, self.letter(heading), **place, **style)
            if at:
                ax.axhline(top - STAGE_GAP / 2, color="#999999", linewidth=0.7)
        if isinstance(shop.plan_start, datetime):
            # matplotlib counts dates with no zone as UTC, but ticks them in its `timezone` setting.
            locator = dates.AutoDateLocator(UTC)  # type: ignore[no-untyped-call]
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, UTC))  # type: ignore[no-untyped-call]
        ending = "ends" if shop.plan_start else f"{shop.time_unit or 'time'}; makespan"
        ax.set_xlabel(f"{ending} {moment_text(shop, self.schedule.makespan)}")
        ax.tick_params(axis="y", length=0)
        ax.grid(axis="x", color="#EBEBEB")
        ax.set_axisbelow(True)

    def draw_legend(self) -> None:
        labels = [str(patch.get_label()) for patch in self.legend]
        entry = max(self.letter.points(label, 8) for label in labels) + 30
        room = self.ax.get_window_extent().width * 72 / self.ax.figure.dpi
        legend = self.ax.legend(
            self.legend,
            labels,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=max(1, int(room / entry)),
            borderaxespad=0.2,
            frameon=False,
            fontsize=8,
        )
        for text in legend.get_texts():
            text.update(self.letter.style)

    def draw_labels(self) -> None:
        """Each name goes on its bar's longest stretch without a pause, as large as fits."""
        figure: Any = self.ax.figure.figure
        if figure.get_layout_engine() is not None:
            figure.draw_without_rendering()
        box = self.ax.get_window_extent()
        points_per_time = box.width * 72 / figure.dpi / (self.until - self.since)
        points_per_row = box.height * 72 / figure.dpi / (self.lanes.height + 0.3)
        for op, (row, lane_height) in self.lanes.operations:
            left, right, height = op.start / MILLION, op.end / MILLION, lane_height * points_per_row
            if min((right - left) * points_per_time, height) < LABEL_SIZES[-1]:
                continue
            running = self.running[op.stage, op.machine]
            first, last = (bisect.bisect(running, [time]) for time in (left, right))
            length, begin = max(
                (
                    (min(end, right) - max(begin, left), max(begin, left))
                    for begin, end in running[max(first - 1, 0) : last]
                ),
                default=(0, left),
            )
            name, room = self.letter(self.shop.job_names[op.job]), length * points_per_time
            for rotation, along, across in ((0, room, height), (90, height, room)):
                size = next(
                    (
                        s
                        for s in LABEL_SIZES
                        if self.letter.points(name, s) < along - 1 and s < across
                    ),
                    None,
                )
                if size is not None:
                    place: dict[str, Any] = {
                        "ha": "center",
                        "va": "center",
                        "rotation": rotation,
                        "in_layout": False,
                    }
                    self.ax.text(
                        self.x(begin + length / 2),
                        row,
                        name,
                        fontsize=size,
                        zorder=4,
                        **place,
                        **self.letter.style,
                    )
                    break


def draw(schedule: Schedule, ax: Axes, colour_by: str | None) -> Axes:
    has_families = "family" in schedule.instance._fields
    chart = _Chart(schedule, ax, has_families if colour_by is None else colour_by == "family")
    chart.draw_work()
    chart.draw_calendars()
    chart.draw_resources()
    chart.draw_axes()
    if chart.legend:
        chart.draw_legend()
    chart.draw_labels()
    return ax
