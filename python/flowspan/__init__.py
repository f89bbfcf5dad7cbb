"""Fast schedules for flow lines whose stages have unequal parallel machines."""

from flowspan import reference
from flowspan._check import check
from flowspan._core import __version__
from flowspan._errors import InputError, NoScheduleError
from flowspan._evaluate import decode, decode_order, evaluate, evaluate_orders, lower_bound
from flowspan._ga import GA, GARun
from flowspan._generate import generate
from flowspan._instance import Instance
from flowspan._result import Result
from flowspan._schedule import Schedule
from flowspan._search import Search
from flowspan._solve import solve

__all__ = [
    "GA",
    "GARun",
    "InputError",
    "Instance",
    "NoScheduleError",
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
    "reference",
    "solve",
]
