"""Kiln as a solver of PuLP 3 and 4: `problem.solve(Kiln())`."""

import sys
from collections.abc import Hashable
from typing import Any

import pulp

from kiln_qubo import _hosts
from kiln_qubo._model import Model

__all__ = ["Kiln"]

# The previews of version 4 have its models, but still the statuses of version 3.
_HAS_MODELS_OF_4 = hasattr(pulp.LpProblem, "has_sos")
_HAS_STATISTICS = hasattr(pulp, "LpSolveStats")
# PuLP's names for the options that Kiln has too.
_KILNS_NAMES = {"gapRel": "gap"}
# Options that Kiln takes in another way, and those that have no meaning for it.
_OTHER_OPTIONS = ("gapAbs", "warmStart", "logPath", "keepFiles")
# The names of PuLP 4's statuses.
_STATUSES = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "gap": "GapLimit",
    "timeout": "TimeLimit",
    "cancelled": "Interrupted",
}


def _constraints_of(problem: Any) -> list[tuple[str, Any]]:
    if not callable(problem.constraints):
        return list(problem.constraints.items())
    return [(each.name or f"_C{k}", each) for k, each in enumerate(problem.constraints(), 1)]


def _key_of(variable: Any) -> int:
    return int(variable.id) if _HAS_MODELS_OF_4 else id(variable)


def _labels_of(problem: Any) -> list[Hashable]:
    """Version 3 lets variables share a name. The later ones are then labelled with their places too."""
    if _HAS_MODELS_OF_4:
        problem.checkDuplicateVars()
    firsts: dict[str, int] = {}
    names = enumerate(variable.name for variable in problem.variables())
    return [name if firsts.setdefault(name, place) == place else (name, place) for place, name in names]


def _add_sets(problem: Any, model: Model, places: dict[int, int]) -> None:
    if _HAS_MODELS_OF_4:
        # It has no public way to read its sets.
        for order, label, members in problem._model.sos_export():
            model.add_sos(order, {places[key]: weight for key, weight in members}, label)
        return
    for order, sets in (1, problem.sos1), (2, problem.sos2):
        for label, members in sets.items():
            model.add_sos(order, {places[_key_of(each)]: weight for each, weight in members.items()}, label)


def _model_of(problem: Any, keeps_integers: bool = True) -> Model:
    variables = problem.variables()
    places = {_key_of(variable): place for place, variable in enumerate(variables)}

    def terms_of(expression: Any) -> dict[Any, float]:
        return {places[_key_of(variable)]: float(coefficient) for variable, coefficient in expression.items()}

    def kind_of(variable: Any) -> str:
        return "integer" if keeps_integers and variable.cat != pulp.LpContinuous else "real"

    given = problem.objective
    objective = {} if given is None else terms_of(given) | {(): float(given.constant)}
    model = _hosts.model_of(
        (
            _hosts.Variable(label, kind_of(each), each.lowBound, each.upBound)
            for label, each in zip(_labels_of(problem), variables, strict=True)
        ),
        objective,
        (_hosts.Row(name, terms_of(row), row.getLb(), row.getUb()) for name, row in _constraints_of(problem)),
        problem.sense == pulp.LpMaximize,
    )
    _add_sets(problem, model, places)
    return model


class Kiln(pulp.LpSolver):
    """It takes PuLP's `mip`, `msg`, `timeLimit`, `gapRel`, `gapAbs`, `threads`, `warmStart` and `logPath`.

    Other keywords are those of `kiln_qubo.solve`, such as `seed`. `problem.solverModel` is Kiln's Result.
    """

    name = "Kiln"

    def __init__(
        self, mip: bool = True, msg: bool = True, timeLimit: float | None = None, **options: Any
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)
        if self.options:
            raise TypeError("Kiln has no command line; give its options as keywords")
        self._kilns_options()

    def available(self) -> bool:
        return True

    def copy(self) -> "Kiln":
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **options: Any) -> Any:
        clocks = pulp.apis.core.clocks() if _HAS_STATISTICS else None
        options = self._kilns_options() | options
        if self.optionsDict.get("warmStart"):
            options.setdefault("start", [variable.varValue for variable in lp.variables()])
        with _hosts.errors_as(pulp.PulpSolverError):
            run = self._run(_model_of(lp, self.mip), options)
        lp.solverModel = run.result
        self._assign_values(lp, run)
        if not _HAS_STATISTICS:
            return self._assign_status(lp, run)
        status = pulp.LpSolveStatus[_STATUSES.get(run.ending, "Stopped")]
        return self.buildStats(lp, status, run.feasible is not None, start=clocks, best_bound=run.bound)

    def _kilns_options(self) -> dict[str, Any]:
        given = {_KILNS_NAMES.get(name, name): value for name, value in self.optionsDict.items()}
        own = {name: value for name, value in given.items() if name not in _OTHER_OPTIONS}
        return _hosts.checked_options({"timeout": self.timeLimit} | own)

    def _run(self, model: Model, options: dict[str, Any]) -> _hosts.Run:
        gap = self.optionsDict.get("gapAbs")
        if path := self.optionsDict.get("logPath"):
            with open(path, "w") as log:
                return _hosts.run(model, options, log.write, gap)
        return _hosts.run(model, options, sys.stdout.write if self.msg else None, gap)

    @staticmethod
    def _assign_values(problem: Any, run: _hosts.Run) -> None:
        """Values that break a row would pass for a solution, so without one there are none."""
        for place, variable in enumerate(problem.variables()):
            variable.varValue = float(run.feasible.bits[place]) if run.feasible else None
        for _, row in _constraints_of(problem):
            row.slack = -row.value() if run.feasible else None

    @staticmethod
    def _assign_status(problem: Any, run: _hosts.Run) -> Any:
        """Version 3 has no status for a solution without a proof, so that is in `sol_status` alone."""
        proofs = {
            "optimal": pulp.LpStatusOptimal,
            "infeasible": pulp.LpStatusInfeasible,
            "unbounded": pulp.LpStatusUnbounded,
        }
        is_unproved = run.feasible is not None and run.ending not in proofs
        status = proofs.get(run.ending, pulp.LpStatusNotSolved)
        problem.assignStatus(status, pulp.LpSolutionIntegerFeasible if is_unproved else None)
        return status


# So that getSolver("Kiln") finds it. Version 3 has only its private list for that.
if hasattr(pulp, "addSolver"):
    pulp.addSolver(Kiln)
else:
    pulp.apis._all_solvers.append(Kiln)
