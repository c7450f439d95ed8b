"""An estimate with no data, and with one reading."""

import numpy as np
import pytest
from pytest import approx

import srdb
from tests.support import CATEGORY, LINE, PUMP, SLUDGE, codes, job, job_text, write

PIPE = "--flow 15 --diameter 150 --length 800"


def any_fluid(random):
    return srdb.Fluid.herschel_bulkley(
        yield_stress=random.choice([0, 1]) * 10 ** random.uniform(-1, 2.5),
        consistency=10 ** random.uniform(-2, 1.5),
        flow_index=random.choice([1, random.uniform(0.05, 1)]),
        density=1020,
    )


def bracket(found):
    return [head.total_head for head in found.heads if head.basis == "reading"]


def test_one_reading_brackets_any_laminar_fluid_within_a_fifth():
    random, tried = np.random.default_rng(1), 0
    while tried < 60:
        fluid, bore, velocity = (
            any_fluid(random),
            random.uniform(0.05, 0.4),
            random.uniform(0.02, 2),
        )
        pipe = {"flow": velocity * np.pi * bore**2 / 4, "diameter": bore, "length": 500, "rise": -5}
        truth = srdb.pipe_loss(fluid, **pipe)
        if truth.regime == "laminar":
            reading = float(fluid.stress(8 * velocity / bore))
            found = srdb.estimate_pipe(ds=30, density=1020, stress=reading, **pipe)
            least, most = bracket(found)
            assert least <= truth.total_head <= most
            assert "reading-turbulent" in codes(found) or (most + 5) / (least + 5) < 1.22
            tried += 1


def test_one_reading_at_any_rate_brackets_a_line_of_several_bores_and_fittings():
    random = np.random.default_rng(2)
    line = [
        {"type": "tank", "diameter": 250, "level": 2},
        {"type": "pipe", "length": 40},
        {"type": "reducer", "to": 150},
        {"type": "pipe", "length": 300, "rise": 4},
        {"type": "bend", "style": "90-flanged", "count": 6},
        {"type": "reducer", "to": 100},
        {"type": "pipe", "length": 30},
    ]
    for _ in range(60):
        fluid, rate = any_fluid(random), random.choice([5, 15, 60])
        keys = {
            key: float(getattr(fluid, key)) for key in ("yield_stress", "consistency", "flow_index")
        }
        design = job(line, [SLUDGE | keys], [], flow=5)
        (truth,) = srdb.analyse(design)
        if all(loss.regime == "laminar" for loss in truth.components):
            reading = {"stress": float(fluid.stress(rate)), "shear_rate": rate}
            found = srdb.estimate(design, ds=30, density=1020, **reading)
            least, most = bracket(found)
            assert least <= truth.system_head <= most
            assert found.best_shear_rate == approx(32 * 0.005 / np.pi / 0.15**3)


def test_with_no_data_it_gives_water_and_what_is_published_and_names_the_reading(run):
    rows = run.json(f"estimate --ds 4 {PIPE} --rise 3")
    assert [row["basis"] for row in rows] == ["water", *["published"] * 3]
    for row, fluid in zip(
        rows,
        [
            "--fluid water",
            "--fluid 'Primary sludge 2.3%'",
            "--fluid 'Wastewater sludge 4.96%'",
            "--category manure/dairy --ds 4",
        ],
        strict=True,
    ):
        assert row["total_head_m"] == approx(
            run.json(f"pipe {fluid} {PIPE} --rise 3")[0]["total_head_m"]
        )
        assert row["source"]
    printed = run(f"estimate --ds 4 {PIPE} --plot chart.png").stdout
    assert "not your sludge" in printed
    assert "45.3 1/s" in " ".join(printed.split()[-30:])  # 8V/D
    assert [row["fluid"][:25] for row in run.json(f"estimate --ds 15 {PIPE}")][1:] == [
        "faecal/vip-latrine, 15% D",
        "faecal/vip-latrine-durban",
    ]
    assert "No published sludge" in " ".join(run(f"estimate --ds 0.6 {PIPE}").stdout.split())


def test_a_viscosity_is_the_stress_over_the_rate(run):
    by_viscosity = run.json(f"estimate --ds 4 {PIPE} --viscosity '250 cP'")[-1]
    assert by_viscosity["stress_pa"] == approx(0.25 * 45.27, rel=1e-3)


def test_a_thin_reading_is_warned_of(run):
    assert "reading-turbulent" in codes(run.json(f"estimate --ds 4 {PIPE} --stress 1")[-1])


def test_the_pump_passes_below_the_stress_that_is_marked_and_fails_above_it(store):
    """The job's own fluid has no data, and one of its cases would pick it again."""
    cases = [{"name": "Low", "level": 0.5, "ds": 6}]
    write("job.toml", job_text(LINE, [{"category": CATEGORY, "ds": 4}], [PUMP], cases=cases))
    found = srdb.estimate("job.toml", ds=4, density=1020)
    (failure,) = found.failures
    assert (failure.check, failure.case) == ("flow", "Low")

    def fails(stress, share):
        keys = {
            "yield_stress": share * stress,
            "consistency": (1 - share) * stress / found.shear_rate,
        }
        design = job(
            LINE, [SLUDGE | keys | {"flow_index": 1}], [PUMP], cases=[{"name": "Low", "level": 0.5}]
        )
        return any(row.result == "fail" for row in srdb.check(design))

    assert not any(fails(failure.stress, share) for share in (0, 0.3, 0.55, 0.9))
    assert fails(1.04 * failure.stress, 0.55)


def test_a_case_that_the_estimate_cannot_follow_is_a_caution_and_is_not_blamed(run):
    cases = [{"name": "Winter", "temperature": 5}]
    write("job.toml", job_text(LINE, [], [PUMP], cases=cases, stress_margin=20))
    result = run("estimate job.toml --ds 4")
    assert "Caution [fixed-in-case]" in result.stderr
    assert "Winter" not in result.stdout
    assert "margin of 20%" in " ".join(result.stdout.split())


def test_centipoise_typed_as_a_bare_number_is_a_serious_warning(run):
    assert "Serious [odd-stress]" in run(f"estimate --ds 4 {PIPE} --viscosity 25").stderr


def test_a_pump_that_fails_on_water_is_said_to(run):
    write("job.toml", job_text(LINE, [], [PUMP], flow=58))
    assert "even on water" in " ".join(run("estimate job.toml --ds 4").stdout.split())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--ds 4 --stress 5 --viscosity 1", "not both"),
        ("--ds 4 --shear-rate 5", "that of a reading"),
        ("--ds 4 --stress 0.001", "less than water's"),
        ("--ds 4 --stress -2", "stress"),
        ("--ds 140", "between 0 and 100"),
    ],
)
def test_bad_input_is_refused(run, flags, words):
    assert words in run.refusal(f"estimate {PIPE} {flags}")
