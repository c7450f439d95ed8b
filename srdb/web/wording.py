"""The library's remedies name commands and flags. Here they name a page's controls."""

import re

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
    r"Choose one with --pump": "Paste the points of one",
}
# Any other control is labelled as its flag is spelt.
_LABELS = {
    "ds": "DS",
    "at": "Gauge at",
    "run": "Pipe run",
    "limits": "Limits by",
    "pool": "Pool with",
}


def wording(message: object) -> str:
    text = str(message)
    for pattern, words in _REMEDIES.items():
        text = re.sub(pattern, words, text)
    return re.sub(r"(?<![^\s(])--([a-z][a-z-]+)", lambda flag: f"'{_label(flag[1])}'", text)


def _label(flag: str) -> str:
    return _LABELS.get(flag) or flag.replace("-", " ").capitalize().replace("Ds ", "DS ")
