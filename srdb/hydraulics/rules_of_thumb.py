"""The two figures by which a checker judges a friction loss."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from srdb.hydraulics.fluid import Fluid
from srdb_fitting.arrays import Floats

_FLOW_EXPONENT, _BORE_EXPONENT, _SI_FACTOR = 1.852, 4.871, 10.67


class Comparison(NamedTuple):
    """Each is None where nothing flows."""

    ratio_to_water: float | None
    hazen_williams_c: float | None


def water_beside(fluid: Fluid) -> Fluid:
    return Fluid.water(fluid.working_temperature)


def hazen_williams_term(length: ArrayLike, flow: ArrayLike, diameter: ArrayLike) -> Floats:
    """10.67 L Q^1.852/D^4.871, in SI: a pipe's friction head if its C were 1."""
    term = np.multiply(length, np.power(flow, _FLOW_EXPONENT)) / np.power(diameter, _BORE_EXPONENT)
    return np.asarray(_SI_FACTOR * term)


def compared(friction: float, on_water: float, in_pipes: float, term: float) -> Comparison:
    """Compare a friction head with water's at the same flow, and find its Hazen-Williams C.

    The C rests on the friction of the pipes alone, and on their Hazen-Williams `term`. It holds at
    this flow and no other.
    """
    return Comparison(
        friction / on_water if on_water else None,
        (term / in_pipes) ** (1 / _FLOW_EXPONENT) if term and in_pipes else None,
    )
