from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import srdb
from tests import support
from tests.plant import GIVEN, MAIN, gauge, historian_text, logged
from tests.support import CATEGORY, SLUDGE, codes, job, job_text, write

FLOWS = np.array([0.006, 0.009, 0.011])


def calibrated(log, line=MAIN, fluid=SLUDGE, at=None, **more):
    (found,) = srdb.calibrate(job(line, [fluid], (), **more), log, at=at)
    return found


def exact(fluid, flows=FLOWS, **line):
    return srdb.PlantLog(flows, [gauge(fluid, flow, **line) for flow in flows])


def test_seeded_logs_give_the_factor_and_an_interval_that_holds():
    truths = np.random.default_rng(0).uniform(1, 2.5, 60)
    results = [calibrated(logged(seed, truth)) for seed, truth in enumerate(truths)]
    assert [found.stress_factor for found in results] == approx(truths, rel=0.02)
    low, high = np.array([found.interval for found in results]).T
    assert ((low < truths) & (truths < high)).mean() >= 0.9
    assert np.median(high / low) < 1.06
    assert set(results[0].dropped) == {"pump stopped", "spike"}
    assert results[0].readings + sum(results[0].dropped.values()) == 2880


def test_three_readings_are_enough_and_the_margin_is_not_the_plants():
    found = calibrated(exact(GIVEN.scaled(1.7)), stress_margin=20)
    assert (found.stress_factor, found.fluid.yield_stress) == approx((1.7, 8.5), rel=1e-4)
    assert "fouling-looks-the-same" in codes(found)


def test_the_yield_stress_and_consistency_are_fitted_apart_where_the_flows_span_enough():
    truth = replace(GIVEN, yield_stress=12, consistency=0.6)
    found = calibrated(exact(truth, np.linspace(0.002, 0.02, 8)))
    assert (found.fluid.yield_stress, found.fluid.consistency) == approx((12, 0.6), rel=1e-3)
    assert calibrated(exact(truth)).yield_stress_factor is None


@pytest.mark.parametrize("factor", [0.05, 0.2, 0.5, 1])
@pytest.mark.parametrize("given", [0.1, 1, 5])
def test_a_turbulent_line_gives_no_factor(factor, given):
    fluid = SLUDGE | {"yield_stress": 5 * given, "consistency": 0.8 * given}
    found = calibrated(logged(1, factor, 500, (0.05, 0.06)), fluid=fluid)
    assert (found.stress_factor, found.fluid) == (None, None)
    assert "turbulent" in found.warnings[0].message


def test_a_line_that_is_mostly_lift_gives_no_factor():
    riser = [*MAIN[:2], {"type": "pipe", "length": 40, "rise": 30}]
    found = calibrated(exact(GIVEN, length=40, rise=30), riser)
    assert (found.stress_factor, "mostly lift" in found.warnings[0].message) == (None, True)


def test_a_gauge_further_on_reads_only_the_line_beyond_it():
    line = [*MAIN[:2], {"type": "pipe", "length": 300, "rise": 9, "name": "Yard"}, MAIN[2]]
    assert calibrated(exact(GIVEN.scaled(2)), line, at="yard").stress_factor == approx(2, rel=1e-4)
    with pytest.raises(srdb.InputError, match="pipe beyond it"):
        calibrated(exact(GIVEN), line, at=4)


def test_a_fall_past_an_air_valve_does_not_reach_the_gauge():
    line = [*MAIN, {"type": "air-valve"}, {"type": "pipe", "length": 100, "rise": -40}]
    assert calibrated(exact(GIVEN.scaled(2)), line).stress_factor == approx(2, rel=1e-3)


def test_the_receiving_level_is_followed():
    levels, plain = np.array([1, 9, 4]), exact(GIVEN.scaled(2))
    log = replace(plain, pressure=plain.pressure + 1020 * 9.80665 * levels, outlet_level=levels)
    found = calibrated(log, [*MAIN, {"type": "tank", "level": 3}])
    assert found.after == approx(log.pressure, rel=1e-3)


def picked_log(ds):
    def fluid(solids):
        scale = 1.4 * (solids / 4) ** 2.5
        return replace(GIVEN, yield_stress=3 * scale, consistency=0.6 * scale, density=1020)

    flow = np.resize([0.003, 0.007, 0.012], ds.size)
    return srdb.PlantLog(flow, [gauge(fluid(x), q) for x, q in zip(ds, flow, strict=True)], ds)


PICKED = {"category": CATEGORY, "ds": 4, "temperature": 10, "density": 1020}


def test_each_reading_meets_the_pick_at_its_own_solids(store):
    support.load(store, support.table(scatter=0))
    found = calibrated(picked_log(np.append(np.linspace(4, 7, 40), 9)), fluid=PICKED, store=store)
    assert found.stress_factor == approx(1.4, rel=0.005)
    assert (found.dropped, found.ds) == ({"DS% outside 2-8": 1}, 5.5)


def test_a_calibration_is_saved_and_anchors_its_site(run, store):
    works = iter("ABCD" * 3)
    support.load(store, support.table(12, scatter=0.05, site=lambda ds: next(works)))
    write("job.toml", job_text(MAIN, [PICKED], ()))
    log = picked_log(np.full(3, 4.0))
    typed = " ".join(
        f"--reading {q * 1e3} '{p} Pa'" for q, p in zip(log.flow, log.pressure, strict=True)
    )
    (row,) = run.json(f"calibrate job.toml {typed} --save Plant --sample L1 --site North")
    (saved,) = srdb.stock_fluids(store, "Plant")
    assert (saved.yield_stress, saved.static_yield_stress) == (approx(4.2, rel=0.05), None)
    assert list(saved.shear_rate_range) == approx(row["shear_rate_range_1_s"])
    assert "no-prediction-limits" in codes(saved)
    anchored = run.json(f"pick {CATEGORY} --ds 4 --temperature 10 --for-site North")[1]
    assert anchored["limits_for"] == "named-site"
    stress = (
        anchored["yield_stress_pa"] + anchored["consistency_pa_sn"] * 25 ** anchored["flow_index"]
    )
    assert stress == approx(1.4 * 6, rel=0.1)


def test_a_historians_export_is_read_as_it_is_saved(run):
    write("job.toml", job_text(MAIN, [SLUDGE], ()))
    write("log.csv", historian_text(logged(3, 1.5)))
    (row,) = run.json("calibrate job.toml --log log.csv --plot fit.png")
    assert row["stress_factor"] == approx(1.5, rel=0.02)
    assert row["dropped"]["blank, text or bad quality"] == 25


TIMES = ("01/02/2026 08:00", "01/02/2026 08:01", "01/02/2026 08:02")


@pytest.mark.parametrize(
    ("head", "row", "options"),
    [
        (
            "Report,P2\n\nTime;FT1.PV;PT1.PV\n;Feed flow;Pump discharge\n;m3/h;bar",
            "{t};{q};{p}",
            {},
        ),
        (
            "Time,A7,B9",
            "{t},{q},{p}",
            {
                "flow_column": "A7",
                "pressure_column": "C",
                "flow_unit": "m3/h",
                "pressure_unit": "bar",
            },
        ),
        ("Time,Suction (bar),Q (m3/h),Flow setpoint (m3/h),Outlet (bar)", "{t},0.2,{q},50,{p}", {}),
        ("Time,Tag,Value,Unit,Quality", "{t},FT1,{q},m3/h,Good\n{t},PT1,{p},bar,Good", {}),
    ],
)
def test_layouts_of_logs(head, row, options):
    rows = [
        row.format(t=t, q=q, p=p)
        for t, q, p in zip(TIMES, (36, 18, 54), ("Bad", 2, 3), strict=True)
    ]
    log = srdb.read_log(write("log.csv", "\n".join([head, *rows])), srdb.LogOptions(**options))
    assert log.flow == approx([0.01, 0.005, 0.015])
    assert log.pressure == approx([np.nan, 2e5, 3e5], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Flow (l/s),Pressure\n5,2\n6,3", "--pressure-unit"),
        ("Flow (l/s),PT1 (bar),PT2 (bar)\n5,2,2\n6,3,3", "--pressure-column"),
        ("Time,Q (l/s),Time,P (bar)\n8:00,5,8:03,2\n8:01,6,8:07,3", "different times"),
    ],
)
def test_a_log_in_doubt_is_refused(text, cause):
    with pytest.raises(srdb.InputError, match=cause):
        srdb.read_log(write("log.csv", text))


@pytest.mark.parametrize("heading", ["Cake DS (%)", "Volatile solids (%)"])
def test_other_solids_are_not_the_sludges(heading):
    log = srdb.read_log(write("log.csv", f"Flow (l/s),Pressure (bar),{heading}\n8,3,24\n9,4,24\n"))
    assert (log.ds, codes(log)) == (None, {"column-ignored"})


def test_the_answer_names_the_ds_that_the_factor_is_for(run, filled):
    write("plant.toml", job_text(MAIN, [{"category": CATEGORY, "ds": 6}], ()))
    rows = "".join(f"{flow * 1e3},{gauge(GIVEN, flow)},4\n" for flow in FLOWS)
    write("log.csv", f"Flow (l/s),Pressure (Pa),DS (%)\n{rows}")
    assert "at the log's 4% DS" in " ".join(
        run("calibrate plant.toml --log log.csv").stdout.split()
    )


def test_a_few_far_temperatures_and_solids_do_not_bias_the_factor(filled):
    heat, ds = np.r_[5, 80, np.linspace(53, 57, 20)], np.r_[2, 8, np.linspace(4.3, 4.5, 20)]
    flows, source = np.resize([0.002, 0.003, 0.004], heat.size), srdb.correlate(filled, CATEGORY)
    fluids = [source.pick(*own).mean for own in zip(ds, heat, strict=True)]
    log = srdb.PlantLog(flows, list(map(gauge, fluids, flows)), ds, heat)
    found = calibrated(log, fluid={"category": CATEGORY, "ds": 4}, store=filled)
    assert found.stress_factor == approx(1, abs=0.004)


def test_the_answer_names_the_limit_that_the_factor_is_on(run, filled):
    write("plant.toml", job_text(MAIN, [{"category": CATEGORY, "ds": 4, "limit": "upper"}], ()))
    readings = " ".join(f"--reading {flow * 1e3} '{gauge(GIVEN, flow)} Pa'" for flow in FLOWS)
    assert "of the upper limit" in " ".join(run(f"calibrate plant.toml {readings}").stdout.split())
