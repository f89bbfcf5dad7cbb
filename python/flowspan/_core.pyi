from collections.abc import Callable, Sequence
from typing import Any, Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "Evolution",
    "InputError",
    "Objective",
    "OperationError",
    "Report",
    "Shop",
    "Stopwatch",
    "__version__",
    "available_threads",
    "decode",
    "decode_order",
    "evaluate",
    "evaluate_orders",
    "lower_bound",
    "replan",
    "search",
    "simulate",
    "timetable",
    "timetable_from",
    "vector_level",
]

_Floats: TypeAlias = NDArray[np.float64]
_Ints: TypeAlias = NDArray[np.int64]
_Standing: TypeAlias = tuple[float, int, int, int]
_Allowance: TypeAlias = tuple[Stopwatch, float | None, int | None, int | None]
_Listeners: TypeAlias = tuple[
    Callable[[list[_Ints], _Standing], object] | None, Callable[[], object] | None
]

__version__: str

class InputError(ValueError): ...
class OperationError(InputError): ...

@final
class Shop:
    def __new__(
        cls,
        jobs: int,
        stages: int,
        fields: dict[str, Any],
        moments: _Floats | None,
        is_lenient: bool,
    ) -> Self: ...
    def require_places(self, has_begun: Sequence[bool]) -> None: ...
    def require_no_conflict(self) -> None: ...
    @property
    def horizon(self) -> int: ...
    @property
    def can_fail(self) -> bool: ...
    @property
    def time_scale(self) -> int: ...
    @property
    def weight_scale(self) -> int: ...
    @property
    def rounded(self) -> bool: ...

@final
class Objective:
    def __new__(
        cls, shop: Shop, coefficients: Sequence[int], unit: tuple[float, float]
    ) -> Self: ...
    def ceiling(self, shop: Shop) -> int: ...

@final
class Stopwatch:
    def __new__(cls, spent: float = 0.0) -> Self: ...
    @staticmethod
    def stalling(step: float, stall_at: int, stall: float) -> Stopwatch: ...
    def seconds(self) -> float: ...
    def readings(self) -> int: ...

@final
class Report:
    @property
    def columns(self) -> list[_Ints]: ...
    @property
    def last(self) -> _Standing: ...
    @property
    def history(self) -> list[_Standing]: ...
    @property
    def error(self) -> BaseException | None: ...
    @property
    def refutation(self) -> tuple[int, int] | None: ...

@final
class Evolution:
    def __new__(
        cls,
        shop: Shop,
        objective: Objective,
        decoders: Sequence[str],
        settings: tuple[int, float, float, int],
        threads: int | None,
    ) -> Self: ...
    def run(
        self, allowance: _Allowance, listeners: _Listeners, bound: int, to_beat: int | None
    ) -> Report: ...
    def inject(self, index: int, keys: _Floats, generation: int | None) -> None: ...
    def snapshots(self) -> list[tuple[int, _Floats, _Floats]]: ...

def available_threads() -> int: ...
def vector_level() -> str: ...
def timetable(
    shop: Shop, objective: Objective, rows: _Ints, in_turn: bool
) -> tuple[list[_Ints], int]: ...
def lower_bound(shop: Shop, objective: Objective, allowance: _Allowance) -> int: ...
def evaluate(
    shop: Shop,
    objectives: tuple[Objective, ...],
    keys: object,
    decoder: object,
    threads: int | None,
) -> _Floats | None: ...
def decode(shop: Shop, keys: _Floats, decoder: str) -> list[_Ints]: ...
def evaluate_orders(
    shop: Shop, objectives: tuple[Objective, ...], orders: _Ints, threads: int | None
) -> _Floats: ...
def decode_order(shop: Shop, order: _Ints) -> list[_Ints]: ...
def search(
    shop: Shop,
    objective: Objective,
    initial: _Ints | None,
    settings: tuple[int, int | None, Sequence[str]],
    allowance: _Allowance,
    listeners: _Listeners,
) -> Report: ...
def timetable_from(shop: Shop, rows: _Ints, setup_start: _Ints, start: _Ints) -> list[_Ints]: ...
def replan(
    shop: Shop,
    objective: Objective,
    situation: object,
    settings: tuple[int, int | None],
    allowance: _Allowance,
    listeners: _Listeners,
) -> tuple[Report, tuple[list[tuple[int, int]], int, tuple[int, int] | None]]: ...
def simulate(
    shop: Shop, situation: object, waits: _Ints, factors: _Floats, threads: int | None
) -> _Floats | None: ...
