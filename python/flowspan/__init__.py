"""Fast schedules for flow lines whose stages have unequal parallel machines."""

import importlib as _importlib
import typing as _typing

from flowspan._core import __version__
from flowspan._formats.reading import read, read_schedule
from flowspan._formats.writing import write
from flowspan._model.errors import InputError, NoScheduleError
from flowspan._model.generate import generate
from flowspan._model.instance import Instance
from flowspan._model.measures import MachineUse
from flowspan._model.reasons import Reason
from flowspan._model.result import Improvement, Result
from flowspan._model.schedule import Schedule
from flowspan._model.simulation import Simulation
from flowspan._pickles import open_old_paths as _open_old_paths
from flowspan._show.notebook import show_schedules as _show_schedules
from flowspan._show.plots import plot_convergence, plot_gantt
from flowspan._solve.entry import solve
from flowspan._solve.evaluate import decode, decode_order, evaluate, evaluate_orders, lower_bound
from flowspan._solve.ga import GA, GARun
from flowspan._solve.milp.method import MILP
from flowspan._solve.search import Search
from flowspan._verify.check import check

if _typing.TYPE_CHECKING:
    from flowspan import reference
    from flowspan._model.builder.model import Model
    from flowspan._model.builder.parts import Job, Machine, Resource, Stage
    from flowspan._replanning.entry import replan
    from flowspan._replanning.report import Affected, Instruction, Move, Replan
    from flowspan._solve.many import BatchError, solve_many
    from flowspan._solve.milp.custom import MILPModel
else:
    # Loaded on first use, to keep the import and the command line quick.
    _LAZY = {
        "reference": "reference",
        "Model": "_model.builder.model",
        **dict.fromkeys(("Job", "Machine", "Resource", "Stage"), "_model.builder.parts"),
        "BatchError": "_solve.many",
        "solve_many": "_solve.many",
        "MILPModel": "_solve.milp.custom",
        "Affected": "_replanning.report",
        "Instruction": "_replanning.report",
        "Move": "_replanning.report",
        "Replan": "_replanning.report",
        "replan": "_replanning.entry",
    }

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'flowspan' has no attribute {name!r}")
        module = _importlib.import_module(f"flowspan.{_LAZY[name]}")
        return globals().setdefault(name, getattr(module, name, module))

    def __dir__() -> list[str]:
        return __all__


_open_old_paths()
_show_schedules()

__all__ = [
    "GA",
    "MILP",
    "Affected",
    "BatchError",
    "GARun",
    "Improvement",
    "InputError",
    "Instance",
    "Instruction",
    "Job",
    "MILPModel",
    "Machine",
    "MachineUse",
    "Model",
    "Move",
    "NoScheduleError",
    "Reason",
    "Replan",
    "Resource",
    "Result",
    "Schedule",
    "Search",
    "Simulation",
    "Stage",
    "__version__",
    "check",
    "decode",
    "decode_order",
    "evaluate",
    "evaluate_orders",
    "generate",
    "lower_bound",
    "plot_convergence",
    "plot_gantt",
    "read",
    "read_schedule",
    "reference",
    "replan",
    "solve",
    "solve_many",
    "write",
]
