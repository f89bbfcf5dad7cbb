"""What `solve` needs of a method."""

from __future__ import annotations

from abc import ABC, abstractmethod

from flowspan._model.result import Result
from flowspan._solve.request import Request


class Method(ABC):
    """Settings for one way of solving. A method keeps no state between runs."""

    @abstractmethod
    def _run(self, request: Request) -> Result: ...
