import json
from typing import Any

from kiln_qubo import _core
from kiln_qubo._models import GivenModel
from kiln_qubo._problem import problem_of


def explain(
    Q: Any, solution: Any = None, *, maximize: bool = False, format: str | None = None
) -> dict[str, Any]:
    """The constraints behind a problem's penalties, as `qubo explain --json` has them, under Q's own labels.

    Q is any QUBO that `solve` takes. With a solution, as a dict by label or in the order of the variables, it
    also says which constraints that breaks, and whether the penalties are too weak.
    """
    problem = problem_of(Q, format)
    if isinstance(problem, GivenModel):
        raise ValueError("explain recovers the constraints of a QUBO; `qubo explain` summarises a model file")
    bits = None if solution is None else problem.bits_of(solution, "solution")
    found: dict[str, Any] = json.loads(_core.explain(problem.model, bool(maximize), bits))
    labels = problem.variables
    constraints = found["constraints"]
    for part in *constraints, *(constraint["slack"] for constraint in constraints), *found["integers"]:
        part["variables"] = [labels[k] for k in part["variables"]]
    found["ancillas"] = [labels[k] for k in found["ancillas"]]
    for gadget in found["gadgets"]:
        gadget.update({part: [labels[k] for k in gadget[part]] for part in ("inputs", "ancillas")})
    found["forced"] = [[labels[k], value] for k, value in found["forced"]]
    found["objective"] = [[labels[i], labels[j], weight] for i, j, weight in found["objective"]]
    if "feasible_bits" in (verdict := found.get("solution", {})):
        values = {"0": -1 if problem.is_over_spins else 0, "1": 1}
        verdict["feasible_sample"] = dict(zip(labels, map(values.get, verdict["feasible_bits"]), strict=True))
    return found
