import warnings
from typing import Any, ClassVar

import numpy as np

from kiln_qubo import _hybrid
from kiln_qubo._base import BaseSampler, check_kind
from kiln_qubo._checks import real_number
from kiln_qubo._dimod import dimod
from kiln_qubo._sampling import Options, Sampling
from kiln_qubo._solver import Solver

# So many distinct rows come from a stand-in for Leap, where the model has them.
ROWS_OF_LEAP = 10


class Sampler(BaseSampler, dimod.PolySampler):
    """Kiln's solver as a dimod sampler. Each read is a whole run, and gives one row.

    It takes the keywords with which a program would reach Leap, and ignores them. It never opens a
    connection.
    """

    default_solver: ClassVar[dict[str, Any]] = {"supported_problem_types__contains": "bqm"}
    _problem_types: ClassVar[tuple[str, ...]] = ("bqm", "cqm", "dqm")
    _type_of_bqm_values: ClassVar[type] = np.int8
    _type_of_cqm_values: ClassVar[type] = np.int64
    _keeps_discrete_rows: ClassVar[bool] = False

    def __init__(self, **connection: Any) -> None:
        for name in sorted(connection.keys() & {*Options._fields, "timeout"}):
            warnings.warn(f"{name} has no effect here; give it to the call that samples", stacklevel=2)
        parameters: dict[str, list[str]] = {name: [] for name in (*Options._fields, "timeout")}
        super().__init__(parameters, _hybrid.properties_for(self._problem_types, parameters))

    @property
    def solver(self) -> Solver:
        return _hybrid.solver_with(self.properties)

    def min_time_limit(
        self, model: Any = None, *, bqm: Any = None, cqm: Any = None, dqm: Any = None
    ) -> float:
        """The seconds that Kiln suggests for a model of this size. It refuses no shorter limit."""
        given = [each for each in (model, bqm, cqm, dqm) if each is not None]
        if len(given) != 1:
            raise TypeError(f"min_time_limit takes one model, not {len(given)}")
        return _hybrid.suggested_seconds(given[0])

    def sample(self, bqm: Any, time_limit: float | None = None, **options: Any) -> Any:
        """Minimises a binary quadratic model.

        Args:
            time_limit: The most seconds for all reads together. A read that is sure of its answer ends
                sooner. Reads for which no time is left repeat the finished ones.
            timeout: Another name for that, as `solve` has it. If both are given, the shorter holds.
            num_reads: By default one for each initial state, or 1.
            solutions: Runners-up are added until there are so many distinct rows.
            distance: Any two of those rows differ in at least so many variables, as in `solve`.
            seed: By default a fresh one.
            target: Each read goes on until its energy is this or lower, or the time ends.
            initial_states: Solutions to begin from. No read ends above its own.
            initial_states_generator: For the reads beyond those: "random", "tile" or "none".
            num_repeats: A read ends after so many passes without a gain. By default it goes by how sure it
                is.
            threads: By default every core.
            prove: Each read goes on until its optimum is proved, or the time ends.
            gap: As `prove`, but a read ends once its bound is within this share of its energy.
            progress: A function that gets each `Progress`, and returns True to stop. True shows a bar, and
                False none. By default a long call shows one in a terminal or a notebook.
            label: It comes back as `info["problem_label"]`.
        """
        return self._sampling("sample", bqm, time_limit, options).of_bqm(bqm, self._type_of_bqm_values)

    def sample_cqm(self, cqm: Any, time_limit: float | None = None, **options: Any) -> Any:
        """Minimises a quadratic objective under hard and soft constraints, over variables of any kind.

        The options are those of `sample`, and a target counts only where the constraints hold. The rows have
        `is_feasible`. dimod's `first` goes by energy alone, so where some reads are feasible, an infeasible
        one that would come before them is left out.
        """
        sampling = self._sampling("sample_cqm", cqm, time_limit, options)
        return sampling.of_cqm(cqm, self._type_of_cqm_values, self._keeps_discrete_rows)

    def sample_dqm(
        self,
        dqm: Any,
        time_limit: float | None = None,
        compress: bool = False,
        compressed: bool | None = None,
        **options: Any,
    ) -> Any:
        """Minimises a discrete quadratic model. Each value is the number of a case, from 0.

        The options are those of `sample`. `compress` and `compressed` are about Leap's upload, and have no
        effect.
        """
        return self._sampling("sample_dqm", dqm, time_limit, options).of_dqm(dqm)

    def sample_poly(self, polynomial: Any, time_limit: float | None = None, **options: Any) -> Any:
        """Minimises a BinaryPolynomial of any degree, without penalties. It has the options of `sample`."""
        return self._sampling("sample_poly", polynomial, time_limit, options).of_polynomial(polynomial)

    def sample_hubo(self, H: Any, vartype: Any = "BINARY", **options: Any) -> Any:
        """Minimises a dict from tuples of variables to weights. As in OpenJij, they may be over spins."""
        name = getattr(vartype, "name", vartype) or "BINARY"
        return self.sample_poly(dimod.BinaryPolynomial(H, name), **options)

    def _sampling(self, call: str, model: Any, time_limit: float | None, given: dict[str, Any]) -> Sampling:
        check_kind(model, call)
        known = self.remove_unknown_kwargs(**given)
        if (timeout := known.pop("timeout", None)) is not None:
            timeout = real_number("timeout", timeout, least=0)
            time_limit = (
                timeout if time_limit is None else min(timeout, real_number("time_limit", time_limit))
            )
        return Sampling(self._defaults(model, time_limit)._replace(**known))

    def _defaults(self, model: Any, time_limit: float | None) -> Options:
        return Options(time_limit)


class _LeapStandIn(Sampler):
    """A call has a time limit even if none is given, and returns the runners-up too."""

    # Programs multiply bits by their costs, which overflows a byte since NumPy 2.
    _type_of_bqm_values = np.int64
    _type_of_cqm_values = np.float64
    _keeps_discrete_rows = True

    def _defaults(self, model: Any, time_limit: float | None) -> Options:
        return Options(
            self.min_time_limit(model) if time_limit is None else time_limit, solutions=ROWS_OF_LEAP
        )


class LeapHybridSampler(_LeapStandIn):
    """Stands in for D-Wave's class of this name. It solves on this computer, and is wholly classical."""

    _problem_types = ("bqm",)


class LeapHybridCQMSampler(_LeapStandIn):
    """Stands in for D-Wave's class of this name. It solves on this computer, and is wholly classical."""

    default_solver: ClassVar[dict[str, Any]] = {"supported_problem_types__contains": "cqm"}
    _problem_types = ("cqm",)


class LeapHybridDQMSampler(_LeapStandIn):
    """Stands in for D-Wave's class of this name. It solves on this computer, and is wholly classical."""

    default_solver: ClassVar[dict[str, Any]] = {"supported_problem_types__contains": "dqm"}
    _problem_types = ("dqm",)


LeapHybridBQMSampler = LeapHybridSampler
