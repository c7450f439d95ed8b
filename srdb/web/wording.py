"""The library's remedies name commands, flags and keys. Here they name a page's controls."""

import re

from srdb.common.documents import Spec
from srdb.jobs.component_specs import COMPONENT_SPECS
from srdb.jobs.document import JobSpec
from srdb.jobs.fluid_spec import FluidSpec
from srdb.jobs.pump_spec import PumpSpec
from srdb.jobs.study_specs import STUDY_SPECS

_SPECS: list[type[Spec]] = [
    JobSpec,
    FluidSpec,
    PumpSpec,
    *COMPONENT_SPECS.values(),
    *STUDY_SPECS.values(),
]
_KEYS = {key for spec in _SPECS for key in spec.model_fields}
_REMEDIES = {
    r"srdb load TABLE --category \S+": "type them in, in the Library",
    r"srdb calibrate JOB --log FILE --save NAME": "the Calibrate tab of a job",
    r"srdb fit FILE --save NAME": "add it in the Library, open it, and save its fit",
    r"srdb load FOLDER --samples SHEET": "add the files in the Library",
    r"Load more with `srdb load`[^.]*\.": "Add more in the Library.",
    r"To make it: srdb categories add \S+": "Choose 'New category' for it.",
    r"(See|with) `srdb (list|edit)`": r"\1 the Library",
    r"with `srdb exclude --min-rate`": "on the rheogram's page in the Library",
    r"`srdb list` shows their numbers\.": "It may have been deleted.",
    r"as `srdb export` wrote it": "as it was exported",
    r"with `srdb stock add-pump`": "on the Stock page",
    r"srdb pick CATEGORY --save NAME": "use the Picker",
    r"`srdb pick` and `srdb pipe` use": "the Picker uses",
    r"`srdb network`, `check` and `report` take one\.": "Open it under Network.",
    r"`check` runs all": "Check runs all",
    r"; --json lists them all|,? or give --(flow|force)|, or --replace": "",
    r" \(--derate-shear-rate\)": "",
    r"\. Name another( file)? with --db": "",
    r"--replace overwrites it\.": "Choose another name.",
    r"--extrapolate goes on regardless": "Tick 'Extrapolate' to go on regardless",
    r"--samples sheet": "'Sample sheet'",
    r"--geometry tube(:\S*[^\s.,])?": "the 'Geometry' tube",
    r"Give vented = true or false": "Choose 'Vented' to say so, or that they have none",
    r"give damped = true": "tick 'Damped'",
    r"`srdb speed` finds": "the Speed study finds",
    r"`srdb check` says": "The Check tab says",
    r"unless vented = false": "unless 'Vented' is false",
    r"Name one of \[\[pumps.*": "Choose its 'Pump', and give no 'Fixed head'.",
    r"\[\[(pumps|tanks|lines)\]\]": r"\1",
    r'Mark the pump: { type = "pump" }': "Add a Pump row to the pipeline",
    r"Choose one with --pump": "Paste the points of one",
}
# Any other control is labelled as its flag or its key is spelt.
_LABELS = {
    "ds": "DS",
    "ds_column": "DS column",
    "from_ds": "DS before dilution",
    "at": "Gauge at",
    "to": "Outlet bore",
    "k": "k",
    "k1": "k₁",
    "label": "Customer or project",
    "npsh_margin": "NPSH margin",
    "npsh_required": "NPSH required",
    "consistency": "K",
    "flow_index": "n",
    "radius_ratio": "r/D",
    "equivalent_diameters": "L/D",
    "stock": "From stock",
    "head": "Fixed head",
    "air_valves": "Air valves at chainages",
    "run": "Pipe run",
    "limits": "Limits by",
    "pool": "Pool with",
}
_FLAG = re.compile(r"(?<![^\s(])--([a-z][a-z-]+)")
_KEY = re.compile(r"(?<![^\s(])[a-z]+(_[a-z]+)+(?![^\s.,:;)]|\.\w)")


def label_of(key: str) -> str:
    return _LABELS.get(key) or key.replace("_", " ").capitalize()


def wording(message: object) -> str:
    text = str(message)
    for pattern, words in _REMEDIES.items():
        text = re.sub(pattern, words, text)
    text = _KEY.sub(lambda key: f"'{label_of(key[0])}'" if key[0] in _KEYS else key[0], text)
    return _FLAG.sub(lambda flag: f"'{label_of(flag[1].replace('-', '_'))}'", text)
