"""Quality flags are stored as plain words, and come back with their grades and remedies."""

import json

import numpy as np
import pytest

import srdb
from srdb.common.messages import render
from srdb.common.records import storable, stored_flags
from srdb.readers.lab.quality import shape_flags
from srdb.store.connection import reading
from tests import messages
from tests.support import CATEGORY, write

RATES = np.geomspace(1, 1000, 14)
SATURATED = np.minimum(2e5 * RATES**0.5, 2e6)


def test_a_flag_keeps_its_grade_and_remedy_in_a_database_and_an_export(store):
    rows = [f"{rate},{stress}" for rate, stress in zip(RATES, SATURATED, strict=True)]
    write("run.csv", "\n".join(["Shear rate (1/s),Shear stress (Pa)", *rows]))
    srdb.load(store, "run.csv", category=CATEGORY, ds=4, temperature=20)
    srdb.export(store, srdb.rheograms(store), "all.csv")
    for curve in (srdb.rheograms(store)[0].curve, srdb.read("all.csv").curves[0]):
        grades = {flag.code: flag.grade for flag in curve.flags}
        assert grades == {"odd-stress": "serious", "stress-ceiling": "caution"}
        assert curve.flags[1].message.count("`srdb exclude --min-rate`") == 1
        assert "Library" in render(curve.flags[1].message, "page")
    with reading(store) as db:
        (text,) = db.execute("SELECT quality_flags FROM rheograms").fetchone()
    assert not [fault for words in json.loads(text).values() for fault in messages.faults(words)]


def test_storing_a_flag_twice_changes_nothing():
    for flag in shape_flags(RATES, SATURATED):
        assert storable(storable(flag.message)) == storable(flag.message)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("stress-ceiling", "It stays at 90 Pa. Leave them out, with `srdb exclude --min-rate`."),
        ("wide-gap", "These are Newtonian rates. --wide-gap would change them by up to 20%."),
        ("speeds-as-rates", "These are speeds. If so, give --speed-column and --geometry cc27."),
        ("temperature-drift", "The temperature drifts by 2.5 °C along the curve."),
    ],
)
def test_a_flag_from_an_older_database_suits_a_page(code, words):
    (flag,) = stored_flags(json.dumps({code: words}))
    assert not messages.faults(flag.message)


def test_a_label_has_the_same_words_in_any_units():
    rows = [f"{rate},{rate**0.5 + t},{t}" for t in (20, 35) for rate in (1, 3, 10, 30, 100, 300)]
    write("run.csv", "\n".join(["Shear rate (1/s),Shear stress (Pa),Temperature (°C)", *rows]))
    labels = [render(curve.label, "page", "us") for curve in srdb.read("run.csv").curves]
    assert labels == ["20 °C, up", "35 °C, up"]
