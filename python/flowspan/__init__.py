"""Fast schedules for flow lines whose stages have unequal parallel machines."""

import importlib as _importlib
import typing as _typing

from flowspan._check import check
from flowspan._core import __version__
from flowspan._errors import InputError, NoScheduleError
from flowspan._evaluate import decode, decode_order, evaluate, evaluate_orders, lower_bound
from flowspan._files import read, read_schedule, write
from flowspan._ga import GA, GARun
from flowspan._generate import generate
from flowspan._instance import Instance
from flowspan._milp import MILP
from flowspan._plot import plot_convergence, plot_gantt
from flowspan._result import Result
from flowspan._schedule import Schedule
from flowspan._search import Search
from flowspan._solve import solve

if _typing.TYPE_CHECKING:
    from flowspan import reference
    from flowspan._many import BatchError, solve_many
    from flowspan._milp.custom import MILPModel
    from flowspan._replan import Replan, replan
else:
    # Loaded on first use, to keep the import and the command line quick.
    _LAZY = {
        "reference": "reference",
        "BatchError": "_many",
        "solve_many": "_many",
        "MILPModel": "_milp.custom",
        "Replan": "_replan",
        "replan": "_replan",
    }

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'flowspan' has no attribute {name!r}")
        module = _importlib.import_module(f"flowspan.{_LAZY[name]}")
        return globals().setdefault(name, getattr(module, name, module))

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "GA",
    "MILP",
    "BatchError",
    "GARun",
    "InputError",
    "Instance",
    "MILPModel",
    "NoScheduleError",
    "Replan",
    "Result",
    "Schedule",
    "Search",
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
