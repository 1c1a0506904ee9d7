"""The interface of D-Wave's dwave-qbsolv, on Kiln."""

from dwave_qbsolv import dimod_wrapper as dimod_wrapper
from dwave_qbsolv import qbsolv_binding as qbsolv_binding
from dwave_qbsolv.dimod_wrapper import ENERGY_IMPACT, SOLUTION_DIVERSITY, QBSolv

__all__ = ["ENERGY_IMPACT", "SOLUTION_DIVERSITY", "QBSolv"]
