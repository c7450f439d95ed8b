import numpy as np
import pytest
from pytest import approx

import srdb
from tests import durban
from tests.support import CATEGORY, HEADER, codes, load, table, write

COLUMNS = "sample,category,ds_percent,temperature_c,yield_stress_pa,consistency_pa_sn,flow_index"
TABLE = f"{COLUMNS},min_rate_1_s,max_rate_1_s,source\n" + "".join(
    f"R{ds},{CATEGORY},{ds},10,{0.5 * ds**2},{0.1 * ds**2},0.5,5,150,Made up\n" for ds in (2, 4, 8)
)
WITH_FLAGS = srdb.ReadOptions(min_rate=1, max_rate=100, source="Made up")


def coefficients(text, options=WITH_FLAGS):
    (curve,) = srdb.read(write("table.csv", text), options).curves
    found = curve.reported
    return (found.yield_stress, found.consistency, found.flow_index), codes(curve)


def test_a_table_correlates_over_its_own_rates_and_no_further(store):
    load(store, TABLE)
    found = srdb.pick(store, CATEGORY, ds=5, temperature=10)
    mean = found.mean
    assert (mean.yield_stress, mean.consistency, mean.flow_index) == approx((12.5, 2.5, 0.5))
    assert 5 <= min(found.shear_rates) < max(found.shear_rates) <= 150
    assert "reported-coefficients" in codes(found)


def test_it_shows_as_reported_with_no_fit_statistics(store, run):
    load(store, TABLE)
    row = run.json("list")[0]
    assert (row["reported"], row["points"], row["source"]) == (True, 0, "Made up")
    (fit,) = run.json("fit --sample R2 --plot fit.png")
    assert (fit["method"], fit["yield_stress_pa"]) == ("reported", 2)
    assert [fit[key] for key in ("r_squared", "rmse_pa", "aicc", "flow_index_interval")] == [
        None
    ] * 4
    assert all("reported" in run(line).stdout for line in ("list", "show R2", "read table.csv"))


@pytest.mark.parametrize(
    ("text", "wanted", "warned"),
    [
        ("τy (Pa),K (Pa·sⁿ),n (-)\n3,0.7,0.4", (3, 0.7, 0.4), set()),
        (
            "Table 2\nYield stress;Consistency;Flow index\nmPa;mPa s^n;-\n300;70,5;0,4",
            (0.3, 0.0705, 0.4),
            set(),
        ),
        ("Yield stress [Pa],Plastic viscosity [mPa.s]\n3,25", (3, 0.025, 1), set()),
        ("tau0,K,n\n3,0.7,0.4", (3, 0.7, 0.4), {"units-assumed"}),
        ("K (Pa s^n),n\n0.7,0.4", (0, 0.7, 0.4), {"model-assumed"}),
        ("model,τy (Pa),K (Pa s^n),n\nPower law,,0.7,0.4", (0, 0.7, 0.4), set()),
        ("τy (Pa),K (Pa s^n),n\n3,0.7,", (3, 0.7, 1), {"model-assumed"}),
    ],
)
def test_tables_as_papers_print_them(text, wanted, warned):
    assert coefficients(text) == (approx(wanted), warned)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Yield stress (Pa),Plastic viscosity\n3,25", "has no unit"),
        ("τy (Pa),K (furlongs),n\n3,0.7,0.4", "furlongs"),
        ("Limite (Pa),K (Pa s^n),n\n3,0.7,0.4", "does not recognise"),
        ("τy (Pa),K (Pa s^n),m\n3,0.7,0.4", "does not recognise 'm'"),
        ("τy (Pa),K (Pa s^n),n,rate range (rpm)\n3,0.7,0.4,3-600", "rpm"),
        ("Sludge,DS (%),τy (Pa),K (Pa s^n),n\nA,3,3,0.7,0.4\nB,4,5,1,0.4", "Head that column"),
        ("τy (Pa),K (Pa s^n),n\n-3,0.7,0.4", "line 2.*yield stress must be"),
        ("τy (Pa),K (Pa s^n),n\n3,0.7,4", "flow index must"),
        ("model,τy (Pa),K (Pa s^n),n\nCasson,3,0.7,0.5", "Unknown model"),
        ("model,τy (Pa),K (Pa s^n),n\nHerschel-Bulkley,3,0.7,", "is blank"),
        ("τy (Pa),K (Pa s^n),n,rate range (1/s)\n3,0.7,0.4,0-100", "start above zero"),
    ],
)
def test_unclear_tables_are_refused(text, message):
    with pytest.raises(srdb.InputError, match=message):
        coefficients(text)


def test_a_table_with_no_range_or_source_names_the_flags_that_give_them(run, store):
    write("bare.csv", f"{COLUMNS}\nA,{CATEGORY},4,20,3,0.7,0.4\n")
    assert "--min-rate and --max-rate" in run.refusal("load bare.csv")
    assert "--source" in run.refusal("load bare.csv --min-rate 2 --max-rate 90")
    assert not store.path.exists()
    (row,) = run.json("load bare.csv --min-rate 2 --max-rate 90 --source 'Made up'")
    assert row["shear_rate_range_1_s"] == [2, 90]


def test_fits_printed_beside_measured_points_are_not_a_second_sample():
    points = "".join(f"{rate},{3 + rate}\n" for rate in range(1, 9))
    text = f"τy (Pa),K (Pa s^n),n\n3,1,1\n\nShear rate (1/s),Shear stress (Pa)\n{points}"
    file = srdb.read(write("both.csv", text))
    assert [curve.measured_points for curve in file.curves] == [8]
    assert "fitted coefficients" in file.warnings[0].message


@pytest.mark.parametrize("with_points", [False, True])
def test_a_pack_carries_coefficients_and_unknown_temperatures(store, run, tmp_path, with_points):
    load(store, TABLE.replace(",10,", ",unknown,", 1))
    if with_points:
        load(store, table(3).replace(",10,", ",unknown,"))
    srdb.exclude(store, [2], "Trial")
    run("export pack.csv --pack --credit Us --licence MIT")
    assert {row["status"] for row in run.json("load pack.csv")} == {"unchanged"}
    other = srdb.Store(tmp_path / "other.db")
    srdb.load(other, "pack.csv")

    def held(database):
        return {
            r.sample.name: (
                r.curve.reported,
                r.curve.temperature,
                r.curve.excluded,
                r.curve.fingerprint,
            )
            for r in srdb.rheograms(database)
        }

    assert held(other) == held(store)


def test_a_temperature_is_unknown_only_when_the_user_says_so(run, store):
    write("run.csv", "Shear rate (1/s),Shear stress (Pa)\n1,2\n5,3\n20,5\n90,9\n")
    line = f"load run.csv --category {CATEGORY} --ds 4"
    assert "give it as unknown" in run.refusal(line)
    assert run.json(f"{line} --temperature Unknown")[0]["temperature_c"] is None
    assert "at an unknown temperature, not 20 °C" in run.refusal(f"{line} --temperature 20")
    assert run.json("edit run --temperature 20")[0]["temperature_c"] == 20
    assert run.json("edit run --temperature unknown")[0]["temperature_c"] is None
    write("sheet.csv", f"file,category,DS (%),temperature\nrun.csv,{CATEGORY},4,unknown\n")
    assert run.json("load run.csv --samples sheet.csv")[0]["status"] == "unchanged"
    assert "not a usable number" in run.refusal(f"pick {CATEGORY} --ds 4 --temperature unknown")


def test_unknown_rows_never_take_the_temperature_above_them(store):
    rows = [
        f"A,{CATEGORY},4,{t},{x},{x + y}" for t, y in ((20, 1), ("unknown", 2)) for x in (1, 5, 9)
    ]
    load(store, "\n".join([HEADER, *rows]))
    assert [found.curve.temperature for found in srdb.rheograms(store)] == [20, None]


def test_the_built_in_table_is_an_ordinary_coefficient_table(store):
    shipped = srdb.rheograms(store, category=durban.CATEGORY)
    srdb.load(store, durban.TABLE)
    for own, loaded in zip(shipped, srdb.rheograms(store), strict=True):
        assert (own.sample, own.curve.reported) == (loaded.sample, loaded.curve.reported)
        np.testing.assert_array_equal(own.curve.shear_stress, loaded.curve.shear_stress)


def test_no_row_is_lost_to_a_subheading_or_a_second_table():
    first, second = "sample,τy (Pa),K (Pa s^n),n", "sample,n,K (Pa s^n),τy (Pa)"
    text = (
        f"{first}\nA,1,1,0.5\nThickened,off the "
        f"belt\nB,2,1,0.5\n{first}\nC,3,1,0.5\n{second}\nD,0.5,1,4"
    )
    curves = srdb.read(write("table.csv", text), WITH_FLAGS).curves
    assert [curve.reported.yield_stress for curve in curves] == [1, 2, 3, 4]


def test_a_unit_flag_applies_to_a_coefficient_table():
    options = srdb.ReadOptions(min_rate=1, max_rate=100, source="Made up", stress_unit="mPa")
    assert coefficients("τy,K (Pa s^n),n\n2100,0.7,0.4", options)[0][0] == approx(2.1)
