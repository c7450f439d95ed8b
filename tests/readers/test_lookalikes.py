"""What resembles a flow curve and is none, and what is one though it does not look it."""

import numpy as np
import pytest
from pytest import approx

import srdb
from tests.readers.layouts import RATE, STRESS, lines, workbook
from tests.readers.test_lab_files import HEADING, holds_the_curve, read
from tests.support import codes


def timed(rates, stresses=None, noise=0.0, seed=1):
    rates = np.asarray(rates, dtype=float)
    stresses = 5 + 0.8 * np.abs(rates) ** 0.5 if stresses is None else stresses
    noisy = rates * np.random.default_rng(seed).normal(1, noise, rates.size)
    return f"Time (s),{HEADING}" + lines("{n},{x},{y}", noisy, stresses)


@pytest.mark.parametrize("noise", [0, 1e-3, 0.01, 0.02])
@pytest.mark.parametrize("space", [np.linspace, np.geomspace])
def test_a_dense_noisy_ramp_loses_no_point(space, noise):
    for seed, size in enumerate((30, 100, 300, 1000)):
        up = space(1, 300, size)
        curves = read(timed([*up, *up[::-1]], noise=noise, seed=seed)).curves
        assert (
            [curve.ramp for curve in curves],
            sum(curve.shear_rate.size for curve in curves),
        ) == (["up", "down"], 2 * size)


@pytest.mark.parametrize("noise", [0, 1e-5, 3e-3])
@pytest.mark.parametrize(
    "before",
    [
        [500] * 3,
        [100] * 30,
        [120, 260, *[300] * 20],
        [*[100] * 9, *np.resize([1e-4, -2e-4, -1e-4, 3e-4], 12)],
    ],
    ids=["brief", "pre-shear", "spin-up", "rest"],
)
def test_what_comes_before_a_ramp_is_skipped(before, noise):
    found = read(timed([*before, *RATE], noise=noise))
    assert [curve.shear_rate for curve in found.curves] == [approx(RATE, rel=0.02)]
    assert sum(part.points for part in found.skipped) == len(before)


def test_a_pre_shear_at_the_top_rate_stays_out_of_the_down_ramp():
    (curve,) = read(
        timed([*[300] * 20, *RATE[::-1]], [*np.linspace(20, 11, 20), *STRESS[::-1]], 1e-3)
    ).curves
    assert curve.shear_stress.max() <= STRESS[-1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (timed(RATE[::-1], [10] * 6), "creep"),
        ("Rate (1/s)\tStress (Pa)\n" + lines("{n}\t{x}\t{y}"), "row numbers"),
        ("Rate (rpm),Stress (Pa)\n" + lines("{x},{y}"), "--geometry"),
        ("√Rate (1/s),√Stress (Pa)\n" + lines("{x},{y}"), "no headings"),
        *(
            (f"Rate (1/s),Stress {unit}\n" + lines("{x},{y}"), "factor")
            for unit in ("(10^-3 Pa)", "(10³ Pa)", "x10 (Pa)", "(Pa) × 1000", "(1e-3 Pa)")
        ),
    ],
    ids=lambda value: value[:24],
)
def test_a_lookalike_is_refused(content, cause):
    with pytest.raises(srdb.InputError, match=cause):
        read(content)


def test_a_down_ramp_listed_by_rising_rate_is_known_by_its_name():
    curves = read("Rate (1/s),Stress up (Pa),Stress down (Pa)\n" + lines("{x},{dyne},{y}")).curves
    assert [curve.ramp for curve in curves] == ["up", "down"]


def test_an_id_under_any_heading_parts_the_curves_and_a_status_does_not():
    rows = "".join(
        f"A,{x},{y},{'low' if x < 20 else 'ok'}\nB,{x},{2 * y},{'low' if x < 20 else 'ok'}\n"
        for x, y in zip(RATE, STRESS, strict=True)
    )
    first, second = read(f"Treatment,Rate (1/s),Stress (Pa),Status\n{rows}").curves
    assert holds_the_curve(first)
    assert holds_the_curve(second, 2)


def test_a_step_for_each_speed_is_one_curve():
    rows = "".join(
        f"{n},{x},{y * settling}\n"
        for n, (x, y) in enumerate(zip(RATE, STRESS, strict=True))
        for settling in (1.2, 1.1, 1)
    )
    (curve,) = read(f"Step,{HEADING}{rows}", step_ends=True).curves
    assert holds_the_curve(curve)


def test_a_thousands_mark_is_settled_by_its_neighbours_only():
    text = "Rate (1/s)\tStress (Pa)\n0.5\t2.5\n{}\t9.5\n1,000\t12.5\n"
    assert read(text.format(631)).curves[0].shear_rate[-1] == 1000
    with pytest.raises(srdb.InputError, match="--decimal"):
        read(text.format(0.75))


def test_gel_strengths_stay_out_of_a_fann_curve():
    found = read(
        "rpm,dial,note\n600,58\n300,44\n6,13\n3,11\n3,29,gel 10 min\n", geometry="fann-r1b1"
    )
    assert found.curves[0].readings["instrument_reading"].tolist() == [58, 44, 13, 11]


def test_a_geometry_is_checked_against_the_files_own_stress():
    text = "rpm,Torque (%),Shear stress (dyne/cm²)\n1,15,5.94\n2,20,7.92\n5,30,11.88\n"
    flagged = [
        "geometry-disagrees"
        in codes(read(text, geometry=f"brookfield-{spring}-sc4-18").curves[0].flags)
        for spring in ("lv", "rv")
    ]
    assert flagged == [False, True]


def test_a_room_temperature_is_not_the_samples():
    assert (
        read(f"Room temperature (°C),{HEADING}" + lines("23,{x},{y}")).curves[0].temperature is None
    )


def test_tables_side_by_side_may_start_on_different_rows():
    first, second = read(f"{HEADING}0.5,2,,{HEADING}" + lines("{x},{y},,{x},{y}")).curves
    assert first.shear_rate.tolist() == [0.5, *RATE]
    assert holds_the_curve(second)


def test_a_column_letter_counts_from_the_sheets_edge_where_the_table_is_indented():
    content = workbook(Data="\n\n\t\tx\ty\tz\n" + lines("\t\t{n}\t{x}\t{y}"))
    (curve,) = read(content, rate_column="D", stress_column="E").curves
    assert holds_the_curve(curve)


def test_numbers_under_other_headings_do_not_join_the_table_above():
    below = "\nDish,Dry mass (g)\n" + lines("{n},{dyne}")
    found = read(HEADING + lines("{x},{y}") + below)
    assert ([curve.shear_rate.size for curve in found.curves], len(found.skipped)) == ([6], 1)


@pytest.mark.parametrize("name", ["Herschel-Bulkley I 1", "Modello di Bingham"])
def test_a_block_named_for_a_model_is_no_measurement(name):
    points = HEADING + lines("{x},{y}")
    found = read(f"Result:,Flow curve 1\n{points}\nResult:,{name}\n{points}")
    assert (len(found.curves), "computed" in found.skipped[0].reason) == (1, True)


def test_unlabelled_gel_strengths_stay_out():
    (curve,) = read(HEADING + lines("{x},{y}", [*RATE[::-1], 1, 1], [*STRESS[::-1], 3.4, 5])).curves
    assert curve.shear_stress.tolist() == STRESS[::-1]


def test_a_pipes_table_is_questioned():
    (curve,) = read(f"Velocity (m/s),{HEADING}" + lines("{n},{x},{y}")).curves
    assert "apparent-rate" in codes(curve.flags)


def test_a_unit_in_a_column_is_not_overlooked():
    with pytest.raises(srdb.InputError, match="--stress-unit"):
        read("Rate (1/s),Stress,Unit\n" + lines("{x},{y},mPa"))


def test_a_mean_may_have_its_scatter_beside_it():
    assert holds_the_curve(read(HEADING + lines("{x},{y} ± 0.2")).curves[0])
