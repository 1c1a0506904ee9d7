"""Kiln as a solver of Pyomo: once this is imported, `SolverFactory("kiln")` gives it."""

import datetime
import io
import math
import time
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import Bool, ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core import Block, Constraint, Objective, SOSConstraint, Suffix, maximize, value
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import numeric_expr
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn import generate_standard_repn

from kiln_qubo import _core, _hosts
from kiln_qubo._model import Model

__all__ = ["Kiln"]

_Polynomial = dict[tuple[int, ...], float]

# The legacy interface would show `convergenceCriteriaSatisfied` as optimal, so a gap that is met is a limit.
_CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "gap": TerminationCondition.objectiveLimit,
    "target": TerminationCondition.objectiveLimit,
    "timeout": TerminationCondition.maxTimeLimit,
    "cancelled": TerminationCondition.interrupted,
    "repeats": TerminationCondition.iterationLimit,
}


def _sum(parts: Sequence[_Polynomial]) -> _Polynomial:
    total: _Polynomial = defaultdict(float)
    for part in parts:
        for factors, coefficient in part.items():
            total[factors] += coefficient
    return total


def _product(parts: Sequence[_Polynomial]) -> _Polynomial:
    total: _Polynomial = {(): 1}
    for part in parts:
        total = _sum([{tuple(sorted(a + b)): c * d} for a, c in total.items() for b, d in part.items()])
    return total


class _Reader:
    """Turns a Pyomo model into Kiln's, with the variables that it uses. A fixed one counts as its value."""

    def __init__(self, block: Any) -> None:
        self.variables: list[Any] = []
        self._places: dict[int, int] = {}
        self._refuse_other_components(block)
        objectives = list(block.component_data_objects(Objective, active=True))
        if len(objectives) > 1:
            raise ValueError(f"the model has {len(objectives)} active objectives, and may have only one")
        self.has_objective = bool(objectives)
        objective = self._terms(objectives[0].expr, objectives[0]) if objectives else {}
        rows = [self._row(each) for each in block.component_data_objects(Constraint, active=True)]
        sets = [
            (each.level, {self._place(v): value(weight) for v, weight in each.get_items()}, each.name)
            for each in block.component_data_objects(SOSConstraint, active=True)
        ]
        is_maximum = self.has_objective and objectives[0].sense == maximize
        self.model = _hosts.model_of(map(self._described, self.variables), objective, rows, is_maximum)
        for order, weights, label in sets:
            self.model.add_sos(order, weights, label)

    @staticmethod
    def _refuse_other_components(block: Any) -> None:
        for kind in block.collect_ctypes(active=True) - {Block, Constraint, Objective, SOSConstraint, Suffix}:
            if issubclass(kind, ActiveComponent):
                raise ValueError(f"the model has an active {kind.__name__}; transform that into constraints")

    @staticmethod
    def _described(variable: Any) -> _hosts.Variable:
        if not variable.is_integer() and not variable.is_continuous():
            raise ValueError(f"the domain of {variable.name} is neither whole numbers nor an interval")
        lower, upper = (variable.value, variable.value) if variable.fixed else variable.bounds
        return _hosts.Variable(variable.name, "integer" if variable.is_integer() else "real", lower, upper)

    def _place(self, variable: Any) -> int:
        place = self._places.setdefault(id(variable), len(self.variables))
        if place == len(self.variables):
            self.variables.append(variable)
        return place

    def _row(self, constraint: Any) -> _hosts.Row:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        return _hosts.Row(constraint.name, self._terms(body, constraint), lower, upper)

    def _terms(self, expression: Any, owner: Any) -> _Polynomial:
        parts = generate_standard_repn(expression, quadratic=True)
        terms: _Polynomial = {(): parts.constant}
        for variable, coefficient in zip(parts.linear_vars, parts.linear_coefs, strict=True):
            terms[(self._place(variable),)] = coefficient
        pairs = zip(parts.quadratic_vars, parts.quadratic_coefs, strict=True)
        others = [{tuple(map(self._place, pair)): coefficient} for pair, coefficient in pairs]
        if parts.nonlinear_expr is not None:
            others.append(self._expanded(parts.nonlinear_expr, owner))
        return _sum([terms, *others]) if others else terms

    def _expanded(self, node: Any, owner: Any) -> _Polynomial:
        """Pyomo itself multiplies out no more than two factors."""
        if not hasattr(node, "is_fixed") or node.is_fixed():
            return {(): value(node)}
        if node.is_variable_type():
            return {(self._place(node),): 1}
        parts = [self._expanded(argument, owner) for argument in node.args]
        last = parts[-1][()] if list(parts[-1]) == [()] else math.nan
        if node.is_named_expression_type() or isinstance(node, numeric_expr.SumExpression):
            return _sum(parts)
        if isinstance(node, numeric_expr.ProductExpression):
            return _product(parts)
        if isinstance(node, numeric_expr.NegationExpression):
            return _product([*parts, {(): -1}])
        if isinstance(node, numeric_expr.DivisionExpression) and not math.isnan(last):
            return _product([parts[0], {(): 1 / last}])
        if isinstance(node, numeric_expr.PowExpression) and last >= 0 and last % 1 == 0:
            return _product(parts[:1] * int(last))
        raise ValueError(f"{owner.name} has the term {node}, and Kiln takes only polynomials")


def _model_of(block: Any) -> Model:
    return _Reader(block).model


class _Loader(SolutionLoader):
    def __init__(self, block: Any, variables: list[Any], run: _hosts.Run) -> None:
        self._pyomo_model = block
        self._variables = variables
        self._solutions = run.feasible.solutions if run.feasible else []
        self._chosen: int | None = None

    def get_number_of_solutions(self) -> int:
        return len(self._solutions)

    def get_solution_ids(self) -> list[int]:
        return list(range(len(self._solutions)))

    def _set_solution_id(self, solution_id: int | None) -> int | None:
        previous, self._chosen = self._chosen, solution_id
        return previous

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if not self._solutions:
            raise util.NoSolutionError()
        values = ComponentMap(
            zip(self._variables, self._solutions[self._chosen or 0].bits.tolist(), strict=True)
        )
        if vars_to_load is None:
            return values
        return ComponentMap((variable, values.get(variable, variable.value)) for variable in vars_to_load)

    def get_duals(self, cons_to_load: Any = None) -> Any:
        raise util.NoDualsError()

    def get_reduced_costs(self, vars_to_load: Any = None) -> Any:
        raise util.NoReducedCostsError()

    def load_import_suffixes(self) -> None:
        """There are no duals, and those of an earlier solver would be wrong for this solution."""
        self._collect_and_clear_import_suffixes()


class _Config(BranchAndBoundConfig):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        description = "Start from the values that the integer variables have."
        self.declare("warmstart_discrete_vars", ConfigValue(False, Bool, description))


class Kiln(SolverBase):
    """It takes Pyomo's `time_limit`, `rel_gap`, `abs_gap`, `threads`, `tee` and `warmstart_discrete_vars`.

    Its `solver_options` are the keywords of `kiln_qubo.solve`, such as `seed`. Kiln's own Result is in
    `extra_info.result`.
    """

    CONFIG = _Config()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, _core.version.split(".")))

    def solve(self, model: Any, **keywords: Any) -> Any:
        began, timestamp = time.perf_counter(), datetime.datetime.now(datetime.timezone.utc)
        config = self.config(value=keywords, preserve_implicit=True)
        StaleFlagManager.mark_all_as_stale()
        log = io.StringIO()
        with _hosts.errors_as(util.IncompatibleModelError):
            reader = _Reader(model)
            run = _hosts.run(
                reader.model,
                self._options(config, reader.variables),
                lambda line: [stream.write(line) for stream in (log, *config.tee)],
                config.abs_gap,
            )
        results = self._results(model, reader, run)
        results.solver_config, results.solver_log = config, log.getvalue()
        if config.raise_exception_on_nonoptimal_result and run.ending not in ("optimal", "gap", "target"):
            raise util.NoOptimalSolutionError()
        if config.load_solutions and not run.feasible:
            raise util.NoFeasibleSolutionError()
        if config.load_solutions:
            results.solution_loader.load_solution()
        results.timing_info.start_timestamp = timestamp
        results.timing_info.wall_time = time.perf_counter() - began
        results.timing_info.timer = config.timer or HierarchicalTimer()
        return results

    @staticmethod
    def _options(config: Any, variables: list[Any]) -> dict[str, Any]:
        options = {"timeout": config.time_limit, "gap": config.rel_gap, "threads": config.threads or None}
        if config.warmstart_discrete_vars:
            options["start"] = [each.value if each.is_integer() else None for each in variables]
        return options | dict(config.solver_options.items())

    def _results(self, block: Any, reader: _Reader, run: _hosts.Run) -> Any:
        results = Results()
        results.solver_name, results.solver_version = self.name, self.version()
        results.solution_loader = _Loader(block, reader.variables, run)
        results.termination_condition = _CONDITIONS.get(run.ending, TerminationCondition.unknown)
        results.extra_info.result = run.result
        if run.feasible:
            is_optimal = run.ending == "optimal"
            results.solution_status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
        if reader.has_objective:
            results.incumbent_objective = run.feasible.energy if run.feasible else None
            no_bound = math.inf if reader.model.maximize else -math.inf
            results.objective_bound = no_bound if run.bound is None else run.bound
        return results


class _LegacyKiln(LegacySolverWrapper, Kiln):
    """What `pyomo.environ.SolverFactory` gives. Programs for other solvers pass it `warmstart`."""

    def warm_start_capable(self) -> bool:
        return True

    def solve(self, model: Any, *arguments: Any, warmstart: bool | None = None, **keywords: Any) -> Any:
        before = self.config.warmstart_discrete_vars
        self.config.warmstart_discrete_vars = before if warmstart is None else warmstart
        try:
            return super().solve(model, *arguments, **keywords)
        finally:
            self.config.warmstart_discrete_vars = before


SolverFactory.register("kiln", doc="Kiln, a solver for QUBOs and integer models")(Kiln, _LegacyKiln)
