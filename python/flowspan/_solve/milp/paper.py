"""The model of Koh, Seo and Kim, for any number of stages. Numbers are the paper's."""

from __future__ import annotations

from flowspan._model.errors import NoScheduleError
from flowspan._solve.milp.arcs import add_arcs
from flowspan._solve.milp.model import Model


def add_paper_model(model: Model, as_printed: bool) -> None:
    big_m = max(model.horizon, *(max(ready) for ready in model.ready))
    for stage, jobs in enumerate(model.visitors):
        usable = {machine for job in jobs for machine in model.times[stage][job]}
        if as_printed and min(len(jobs), len(usable)) < model.instance.machines[stage]:
            raise NoScheduleError(
                "no schedule: the printed model puts a job on every machine, and stage "
                f"{model.instance.stage_names[stage]} has too few for that; use 'paper' or 'tight'"
            )
        for job in jobs:
            model.add_operation(job, stage, 0, model.horizon)
            for machine in model.times[stage][job]:
                slack = big_m * (1 - model.assign[job, stage, machine])
                model.require(model.start[job, stage] + slack >= model.ready[stage][machine])  # (3)
        add_arcs(model, stage, lambda _earlier, _later: big_m, every_machine_works=as_printed)
