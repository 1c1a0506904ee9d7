"""Kiln as a solver and a sampler of OMMX, and so of JijModeling: `Adapter.solve(instance)`."""

from typing import Any

from ommx.adapter import InfeasibleDetected, NoSolutionReturned, SamplerAdapter, UnboundedDetected
from ommx.v1 import Constraint, DecisionVariable, Instance, Solution

from kiln_qubo import _hosts
from kiln_qubo._model import Model
from kiln_qubo._solve import Result

__all__ = ["Adapter"]

_KINDS = (
    (DecisionVariable.BINARY, "binary"),
    (DecisionVariable.INTEGER, "integer"),
    (DecisionVariable.CONTINUOUS, "real"),
    (DecisionVariable.SEMI_INTEGER, "semi-integer"),
    (DecisionVariable.SEMI_CONTINUOUS, "semi-continuous"),
)
_USUAL_SAMPLES = 10


def _model_of(instance: Any) -> Model:
    """Variables and constraints are labelled by their ids. OMMX itself gives the unused variables a value."""
    variables = [
        _hosts.Variable(
            each.id, next(name for kind, name in _KINDS if kind == each.kind), each.lower, each.upper
        )
        for each in instance.used_decision_variables
    ]
    places = {variable.label: place for place, variable in enumerate(variables)}

    def terms_of(function: Any) -> dict[tuple[int, ...], float]:
        return {tuple(map(places.__getitem__, ids)): weight for ids, weight in sorted(function.terms.items())}

    rows = (
        _hosts.Row(
            each.id, terms_of(each.function), 0 if each.equality == Constraint.EQUAL_TO_ZERO else None, 0
        )
        for each in instance.constraints
    )
    return _hosts.model_of(variables, terms_of(instance.objective), rows, instance.sense == Instance.MAXIMIZE)


def _state_of(solution: Any) -> dict[Any, float]:
    return {label: float(value) for label, value in solution.sample.items()}


class Adapter(SamplerAdapter):
    """`solve` and `sample` take the keywords of `kiln_qubo.solve`, such as `timeout`, `gap` and `seed`.

    A `start`, or `initial_state`, is by the variables' ids. It may be OMMX's State or Solution.
    """

    def __init__(self, ommx_instance: Any) -> None:
        self.instance = ommx_instance
        self._model = _model_of(ommx_instance)

    @classmethod
    def solve(cls, ommx_instance: Any, **options: Any) -> Any:
        """The best solution. Its `optimality` is set only by a proof."""
        adapter = cls(ommx_instance)
        return adapter.decode(adapter._result(options))

    @classmethod
    def sample(cls, ommx_instance: Any, **options: Any) -> Any:
        """Distinct good solutions, by default ten and without waiting for a proof."""
        adapter = cls(ommx_instance)
        return adapter.decode_to_sampleset(
            adapter._result({"solutions": _USUAL_SAMPLES, "prove": False} | options)
        )

    @property
    def solver_input(self) -> Model:
        """What `kiln_qubo.solve` takes."""
        return self._model

    @property
    def sampler_input(self) -> Model:
        return self._model

    def decode(self, data: Result) -> Any:
        self._check_feasible(data)
        solution = self.instance.evaluate(_state_of(data))
        if data.status == "optimal":
            solution.optimality = Solution.OPTIMAL
        return solution

    def decode_to_sampleset(self, data: Result) -> Any:
        self._check_feasible(data)
        return self.instance.evaluate_samples(dict(enumerate(map(_state_of, data.solutions))))

    def _result(self, options: dict[str, Any]) -> Result:
        start = options.pop("initial_state", options.get("start"))
        start = getattr(start, "state", start)
        if hasattr(start, "entries"):
            # A state also has the variables that nothing uses.
            used = set(self._model.variables)
            start = {number: value for number, value in start.entries.items() if number in used}
        result = _hosts.run(self._model, options | {"start": start}).result
        if result is None:
            raise UnboundedDetected("Kiln has proved that the objective improves without limit")
        return result

    @staticmethod
    def _check_feasible(result: Result) -> None:
        if result.status == "infeasible":
            raise InfeasibleDetected(
                "Kiln has proved the model infeasible; kiln_qubo.conflict names the cause"
            )
        if result.status == "unknown":
            raise NoSolutionReturned("Kiln has found no feasible solution, and no proof that there is none")
