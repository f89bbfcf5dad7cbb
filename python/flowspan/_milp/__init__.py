"""The mixed-integer program, as a method. PuLP is loaded on first use."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flowspan._arguments import one_of
from flowspan._errors import InputError, shown
from flowspan._instance import Instance
from flowspan._method import Method
from flowspan._objective import Objective
from flowspan._request import Request
from flowspan._result import Result

if TYPE_CHECKING:
    from flowspan._milp.custom import MILPModel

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

    def build(
        self, instance: Instance, objective: Objective = "makespan", *, horizon: float | None = None
    ) -> MILPModel:
        """The model, for adding constraints of your own before solving it.

        No operation may end after `horizon`, which by default leaves room for every schedule
        without needless waiting.
        """
        from flowspan._milp.custom import MILPModel

        return MILPModel(self, instance, objective, horizon)

    def _run(self, request: Request) -> Result:
        from flowspan._milp.run import solve_afresh

        return solve_afresh(self, request)
