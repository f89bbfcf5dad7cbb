"""Puts the page together."""

from __future__ import annotations

import html
import json
from importlib import resources
from string import Template

from flowspan._model.schedule import Schedule
from flowspan._show.page import tables
from flowspan._show.page.data import chart_data


def _asset(*names: str) -> str:
    folder = resources.files(__package__)
    return "\n".join(folder.joinpath(name).read_text("utf-8") for name in names)


def _uplot() -> str:
    """It would throw at load where the browser's language is no valid tag, as `en-US@posix`."""
    return _asset("uplot/uPlot.iife.js").replace("(navigator.language)", '("en")') + "\n"


def page(schedule: Schedule) -> str:
    data = json.dumps(chart_data(schedule), ensure_ascii=False, separators=(",", ":"))
    return Template(_asset("page.html")).substitute(
        style=_asset("uplot/uPlot.min.css", "page.css"),
        summary=tables.summary(schedule),
        what_is_due=tables.what_is_due(schedule),
        late_jobs=tables.late_jobs(schedule),
        changes=tables.changes(schedule),
        machine_use=tables.machine_use(schedule),
        resource_use=tables.resource_use(schedule),
        work_lists=tables.work_lists(schedule),
        data=data.replace("<", "\\u003c"),  # So that no name can end the script.
        script=_uplot() + _asset("paint.js", "page.js"),
    )


def framed(schedule: Schedule) -> str:
    """In a frame, its styles and scripts cannot meet those of a notebook."""
    style = "width:100%;height:640px;border:0"
    source = html.escape(page(schedule))
    return (
        f'<iframe sandbox="allow-scripts allow-modals" style="{style}" srcdoc="{source}"></iframe>'
    )
