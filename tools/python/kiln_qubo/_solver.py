"""What a sampler's `solver` says of it. Programs print these, and keep them beside their results."""

import builtins
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class SolverVersion:
    graph_id: str


@dataclass(frozen=True)
class SolverIdentity:
    """Only an annealer has a version, which tells its graph from others."""

    name: str
    version: SolverVersion | None = None

    def to_id(self) -> str:
        return self.name if self.version is None else f"{self.name};graph_id={self.version.graph_id}"

    def __str__(self) -> str:
        return self.to_id()

    def dict(self) -> builtins.dict[str, Any]:
        version = {} if self.version is None else {"version": {"graph_id": self.version.graph_id}}
        return {"name": self.name} | version


@dataclass(frozen=True)
class Solver:
    properties: dict[str, Any]
    name: str
    graph_id: str | None = None
    online: bool = True

    @property
    def identity(self) -> SolverIdentity:
        return SolverIdentity(self.name, None if self.graph_id is None else SolverVersion(self.graph_id))

    @property
    def id(self) -> str:
        return self.identity.to_id()

    @property
    def qpu(self) -> bool:
        return bool(self.properties["category"] == "qpu")

    @property
    def hybrid(self) -> bool:
        return bool(self.properties["category"] == "hybrid")


class StructuredSolver(Solver):
    @property
    def nodes(self) -> set[int]:
        return set(self.properties["qubits"])

    @property
    def undirected_edges(self) -> set[tuple[int, int]]:
        return {(a, b) for a, b in self.properties["couplers"]}

    @property
    def edges(self) -> set[tuple[int, int]]:
        return self.undirected_edges | {(b, a) for a, b in self.undirected_edges}

    @property
    def num_qubits(self) -> int:
        return int(self.properties["num_qubits"])

    @property
    def num_active_qubits(self) -> int:
        return len(self.properties["qubits"])
