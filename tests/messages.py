"""What no message may show: a flag or a key outside the terminal, or an SI figure in US units."""

import re

from srdb.common.messages import MEDIA, render
from srdb.jobs.cases import CaseSpec
from srdb.jobs.component_specs import COMPONENT_SPECS
from srdb.jobs.document import JobSpec
from srdb.jobs.fluid_spec import FluidSpec
from srdb.jobs.network.specs import LineSpec, NetworkSpec
from srdb.jobs.pump_spec import PumpSpec

_SPECS = JobSpec, NetworkSpec, LineSpec, CaseSpec, FluidSpec, PumpSpec, *COMPONENT_SPECS.values()
KEYS = sorted({key for spec in _SPECS for key in spec.model_fields if "_" in key})
# What stands in quotes is the user's own word, or an example of what to type.
_QUOTED = r"(?<!\w)'[^']*'(?!\w)"
_OF_THE_TERMINAL = re.compile(
    rf"(?<![\w-])--[a-z]|`|\bsrdb [a-z]+ (?:[A-Z]{{3}}|-)|\[\[[a-z]+\]\]|\b(?:{'|'.join(KEYS)})\b"
)
_SI_FIGURE = re.compile(r"\d (?:kPa|Pa|l/s|m/s|kW|mm|m|°C|kg/m³)(?![\w/³²])")


def faults(text):
    """Each way of showing a message that leaves something in it which should not be there."""
    found = []
    for medium in MEDIA:
        for units in ("si", "us"):
            shown = re.sub(_QUOTED, "''", render(text, medium, units))
            is_for_terminal = medium != "terminal" and _OF_THE_TERMINAL.search(shown)
            if is_for_terminal or (units == "us" and _SI_FIGURE.search(shown)):
                found.append(f"{medium}, {units}: {shown}")
    return found
