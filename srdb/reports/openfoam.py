"""A fluid as OpenFOAM's transportProperties dictionary."""

import numpy as np

from srdb.common.errors import NOTE
from srdb.hydraulics.fluid import Fluid

# 1/s. The cap on viscosity acts only outside these, so that it leaves any real flow alone.
_UNCAPPED_RATES = np.array([1e-3, 1e4])


def openfoam_dictionary(fluid: Fluid) -> str:
    """Write a fluid for OpenFOAM's `HerschelBulkley` model, which is kinematic.

    That model is ν = min(nu0, tau0/γ̇ + k γ̇ⁿ⁻¹), so tau0 = τy/ρ and k = K/ρ.

    Args:
        fluid: The fluid.

    Returns:
        The text of `constant/transportProperties`, with the fluid's warnings as comments.

    >>> paste = srdb.Fluid.bingham(yield_stress=10, consistency=0.5, density=1000)
    >>> "tau0    [0 2 -2 0 0 0 0] 0.01;" in srdb.openfoam_dictionary(paste)
    True
    """
    density = fluid.density
    cap = float((fluid.stress(_UNCAPPED_RATES) / _UNCAPPED_RATES).max()) / density
    comments = [
        f"{fluid.label}, at {fluid.working_temperature:g} C.",
        f"The values are kinematic. Multiply OpenFOAM's pressures by {density:.6g} kg/m3.",
        f"nu0 caps the viscosity, and is chosen to act only below {_UNCAPPED_RATES[0]:g} 1/s.",
        *(
            [f"The fluid was fitted from {rates[0]:.3g} to {rates[1]:.3g} 1/s."]
            if (rates := fluid.shear_rate_range)
            else []
        ),
        *(f"Warning: {notice.message}" for notice in fluid.warnings if notice.grade != NOTE),
    ]
    return "".join(f"// {' '.join(comment.split())}\n" for comment in comments) + (
        f"""
FoamFile
{{
    version 2.0;
    format  ascii;
    class   dictionary;
    object  transportProperties;
}}

transportModel HerschelBulkley;

HerschelBulkleyCoeffs
{{
    nu0     [0 2 -1 0 0 0 0] {cap:.8g};
    tau0    [0 2 -2 0 0 0 0] {fluid.yield_stress / density:.8g};
    k       [0 2 -1 0 0 0 0] {fluid.consistency / density:.8g};
    n       [0 0 0 0 0 0 0] {fluid.flow_index:.8g};
}}
"""
    )
