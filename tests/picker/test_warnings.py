"""A sound pick is quiet, and a faulty one says what is wrong with it."""

import re
import shlex
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import srdb
from srdb import PickSettings
from srdb.common.errors import NOTE
from srdb.common.messages import render
from srdb.picker.correlation import correlation_from
from srdb.picker.gathering import evidence_from
from srdb.reports.views.picker.pick import pick_view
from tests.simulations import campaign
from tests.support import CATEGORY, HEADER, ROOT, codes, load


def correlated(rheograms, **settings):
    return correlation_from(evidence_from(CATEGORY, rheograms, PickSettings(**settings)))


def sound(seed=0, **size):
    return campaign(np.random.default_rng(seed), **size)


def with_curves(rheograms, change):
    return [replace(r, curve=replace(r.curve, **change(r.curve))) for r in rheograms]


def cautions(pick):
    """What is shown above the notes, as (code, text)."""
    return [(w.notice.code, str(w)) for w in pick_view(pick).warnings if w.grade != NOTE]


def printed(result):
    return re.findall(r"(?m)^(?:Caution|Serious) \[([\w-]+)\]", result.stderr)


@pytest.mark.parametrize(
    ("temperature", "expected"), [(15, []), (17, []), (24, ["untested-temperature-correction"])]
)
def test_the_command_is_quiet_on_sound_data(store, run, temperature, expected):
    rows = [
        f"{r.sample.name},{CATEGORY},{r.sample.ds},15,{rate},{stress},{r.sample.site}"
        for r in sound()
        for rate, stress in zip(r.curve.shear_rate, r.curve.shear_stress, strict=True)
    ]
    load(store, "\n".join([f"{HEADER},site", *rows]))
    line = f"pick {CATEGORY} --ds 5 --temperature {temperature}"
    assert printed(run(line)) == expected
    assert "solids-density-assumed" in codes(run.json(line)[1])


def test_no_caution_fires_on_more_than_a_tenth_of_sound_campaigns():
    random, fired = np.random.default_rng(0), Counter()
    for _ in range(100):
        correlation = correlated(campaign(random))
        shown = cautions(correlation.pick(random.uniform(*correlation.ds_range), 15))
        assert len(shown) <= 2
        fired.update({code for code, _ in shown})
    assert max(fired.values(), default=0) <= 10, fired


def test_the_first_example_in_the_readme_has_one_caution_on_its_fluid(run, store):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    line = re.search(r"(?m)^srdb (pipe .*)", readme)[1]
    flags = dict(zip(*[iter(shlex.split(line)[1:])] * 2, strict=True))
    picked = srdb.pick(store, flags["--category"], ds=float(flags["--ds"]))
    assert [code for code in printed(run(line)) if code in codes(picked)] == ["source-caution"]
    # The warnings on its one site and unknown temperature are notes only because this says both.
    ((_, text),) = cautions(picked)
    assert "one sludge" in text
    assert "unrecorded temperature" in text


def test_an_extrapolation_is_graded_by_how_far_it_moves_the_stress():
    correlation = correlated(sound(), extrapolate=True)
    highest = correlation.ds_range[1]
    far, near = (correlation.pick(highest * step, 15) for step in (1.3, 1.01))
    edge = correlation.pick(highest, 15)
    said = re.search(r"at ([\d.]+) times its value", dict(cautions(far))["extrapolated"])
    assert float(said[1]) == pytest.approx(far.mean.stress(25) / edge.mean.stress(25), rel=0.03)
    assert "extrapolated" in codes(near) - dict(cautions(near)).keys()


@pytest.mark.parametrize("model", ["water", "none"])
def test_a_far_temperature_is_a_caution_that_gives_its_size(model):
    shown = dict(cautions(correlated(sound(), temperature_model=model).pick(5, 40)))
    assert "-43%" in shown["far-temperature"]
    assert "untested-temperature-correction" not in shown


def test_one_site_is_a_caution():
    picked = correlated(sound(sites=1, each=9)).pick(5, 15)
    assert [code for code, _ in cautions(picked)] == ["sites-sampled-only"]


def test_a_real_misfit_is_one_caution_for_all_three_limits():
    def with_a_hump(curve):
        hump = 1 + 0.6 * np.exp(-(np.log(curve.shear_rate / 20) ** 2) / 0.3)
        return {"shear_stress": curve.shear_stress * hump}

    shown = cautions(correlated(with_curves(sound(), with_a_hump)).pick(5, 15))
    assert [code for code, _ in shown] == ["pick-fit-error"]
    assert "too low" in shown[0][1]


@pytest.mark.parametrize(("unknown", "is_caution"), [(1, False), (9, True)])
def test_unknown_temperatures_are_graded_by_their_share(unknown, is_caution):
    rheograms = sound()
    rheograms[:unknown] = with_curves(rheograms[:unknown], lambda _: {"temperature": None})
    picked = correlated(rheograms).pick(5, 15)
    assert "unknown-temperature" in codes(picked)
    assert ("unknown-temperature" in dict(cautions(picked))) == is_caution


@pytest.mark.parametrize(("temperature", "is_caution"), [(16, False), (22, True)])
def test_no_correction_is_graded_at_the_temperature_asked_for(temperature, is_caution):
    picked = correlated(sound(), temperature_model="none").pick(5, temperature)
    assert "no-temperature-effect" in codes(picked)
    assert ("no-temperature-effect" in dict(cautions(picked))) == is_caution


def test_the_answer_follows_the_units():
    answer = pick_view(correlated(sound()).pick(5, 15)).answer
    assert "59 °F" in render(answer, "page", "us")


@pytest.mark.parametrize(("with_vane", "is_caution"), [(9, False), (6, True)])
def test_an_extrapolated_static_yield_stress_is_said_once(with_vane, is_caution):
    rheograms = sorted(sound(), key=lambda r: r.sample.ds)
    rheograms[:with_vane] = [
        replace(r, sample=replace(r.sample, static_yield_stress=r.curve.shear_stress[5]))
        for r in rheograms[:with_vane]
    ]
    shown = dict(cautions(correlated(rheograms, extrapolate=True).pick(10, 15)))
    assert ("extrapolated" in shown, "static-yield-range" in shown) == (True, is_caution)
