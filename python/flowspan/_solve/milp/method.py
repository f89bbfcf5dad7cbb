"""The mixed-integer program, as a method."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flowspan._model.arguments import one_of
from flowspan._model.errors import InputError, shown
from flowspan._model.instance import Instance
from flowspan._model.objective import Objective
from flowspan._model.result import Result
from flowspan._solve.method import Method
from flowspan._solve.milp.settings import Settings
from flowspan._solve.request import Request

if TYPE_CHECKING:
    from flowspan._solve.milp.custom import MILPModel

FORMULATIONS = ("tight", "paper", "printed")


@dataclass(frozen=True)
class MILP(Method):
    """A PuLP model, solved by HiGHS or by any PuLP `solver`. An iteration is a search node.

    "printed" is the paper's model to the letter, which forces a job onto every machine; "paper"
    lets a machine stay idle; "tight" is much faster, and covers setups and every objective.
    With `warm_start`, a short `Search` supplies the horizon and a first schedule.
    """

    __module__ = "flowspan"
    formulation: str = "tight"
    solver: Any = None
    warm_start: bool = True

    def __post_init__(self) -> None:
        one_of("formulation", self.formulation, FORMULATIONS)
        if self.solver is not None and not hasattr(self.solver, "actualSolve"):
            raise InputError(f"solver is {shown(self.solver)}; pass one such as pulp.HiGHS()")
        if not getattr(self.solver, "mip", True):
            raise InputError("solver has mip=False, which gives no schedule; set mip=True")

    @property
    def _settings(self) -> Settings:
        return Settings(self.formulation, self.solver, self.warm_start)

    def build(
        self, instance: Instance, objective: Objective = "makespan", *, horizon: float | None = None
    ) -> MILPModel:
        """The model, for adding constraints of your own before solving it.

        No operation may end after `horizon`, which by default leaves room for every schedule
        without needless waiting.
        """
        from flowspan._solve.milp.custom import MILPModel

        return MILPModel(self._settings, instance, objective, horizon)

    def _run(self, request: Request) -> Result:
        from flowspan._solve.milp.run import solve_afresh

        return solve_afresh(self._settings, request)
