import contextlib
import math

import numpy as np
import pytest
from pytest import approx

import srdb
from srdb.readers.lab import quality
from srdb.readers.lab.lab_file import read_content
from tests.readers.layouts import LAYOUTS, RATE, STRESS, lines, steady, workbook
from tests.support import codes, write

HEADING = "Shear rate (1/s),Shear stress (Pa)\n"


def read(content, **options):
    return read_content(
        content if isinstance(content, bytes) else content.encode(),
        "run.csv",
        srdb.ReadOptions(**options),
    )


def holds_the_curve(curve, factor=1):
    return curve.shear_rate == approx(RATE) and curve.shear_stress == approx(
        np.multiply(STRESS, factor), rel=1e-4
    )


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_its_one_flow_curve(name):
    (curve,) = read(LAYOUTS[name]).curves
    assert holds_the_curve(curve)
    assert curve.temperature == approx(20)


def test_what_is_skipped_is_said():
    said = " ".join(notice.message for notice in read(LAYOUTS["kinexus"]).warnings)
    assert "Pre-shear" in said
    assert "oscillation" in said
    assert "missing-values" in codes(read(LAYOUTS["missing-values"]).curves[0])


@pytest.mark.parametrize(
    "content",
    [
        "A,,B,\nRate (1/s),Stress (Pa),Rate (1/s),Stress (Pa)\n"
        + "".join(f"{x},{y},{x},{2 * y}\n" for x, y in zip(RATE, STRESS, strict=True)),
        "Shear rate (1/s),Stress A (Pa),Stress B (Pa)\n"
        + "".join(f"{x},{y},{2 * y}\n" for x, y in zip(RATE, STRESS, strict=True)),
        f"id,{HEADING}" + lines("a,{x},{y}") + lines("b,{x},{y}", stresses=np.multiply(STRESS, 2)),
        HEADING
        + lines("{x},{y}")
        + "\nShear stress (Pa),Shear rate (1/s)\n"
        + lines("{y},{x}", stresses=np.multiply(STRESS, 2)),
        workbook(
            A=(HEADING + lines("{x},{y}")).replace(",", "\t"),
            B="Stress (mPa)\tRate (1/s)\n" + lines("{y}\t{x}", stresses=np.multiply(STRESS, 2000)),
        ),
    ],
    ids=["side-by-side", "shared-rates", "id-column", "stacked", "sheets"],
)
def test_several_curves_in_a_file(content):
    first, second = read(content).curves
    assert holds_the_curve(first)
    assert holds_the_curve(second, 2)
    assert holds_the_curve(read(content, curve=2).curves[0], 2)


def test_ramps_are_split_and_their_hysteresis_flagged():
    up, down = read(
        HEADING + lines("{x},{y}") + lines("{x},{y}", RATE[::-1], np.multiply(STRESS[::-1], 0.7))
    ).curves
    assert (up.ramp, down.ramp, holds_the_curve(up)) == ("up", "down", True)
    assert codes(up.flags) == codes(down.flags) == {"hysteresis"}


@pytest.mark.parametrize(
    ("content", "cause", "options"),
    [
        (lines("{x},{y}"), "--rate-column", {"rate_column": "A", "stress_column": "2"}),
        (
            "Shear rate,Viscosity\n" + lines("{x},{mv}"),
            "--viscosity-unit",
            {"viscosity_unit": "cP"},
        ),
        (
            "Shear rate (1/s),Shear stress (MPA)\n" + lines("{x},{y}"),
            "--stress-unit",
            {"stress_unit": "Pa"},
        ),
        (
            "Rate (1/s),Stress (Pa),Viscosity (Pa s)\n" + lines("{y},{x},{v}"),
            "swapped",
            {"rate_column": "B", "stress_column": "A", "rate_unit": "1/s", "stress_unit": "Pa"},
        ),
        (
            "Rate (1/s);Stress (mPa)\n" + lines("{x};{y:,.0f}", stresses=np.multiply(STRESS, 1000)),
            "--decimal",
            {"decimal": "point"},
        ),
    ],
)
def test_doubt_is_refused_and_the_named_flag_settles_it(content, cause, options):
    with pytest.raises(srdb.InputError, match=cause):
        read(content)
    assert holds_the_curve(read(content, **options).curves[0])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADING, "no numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "neither text nor a workbook"),
        (HEADING + steady("{x},{y}"), "hold or pre-shear"),
        (f"Temperature (°C),{HEADING}" + steady("{n}0,{x},{y}"), "temperature ramp"),
        (HEADING + "1,2,5\n3,2,9\n10,3,6\n", "more cells than headings"),
        (HEADING + "1,2\n3,2.O\n10,4\n30,5\n", "line 3"),
        ("rpm,dial\n600,60\n300,45\n200,38\n", "--geometry"),
    ],
)
def test_a_refusal_names_its_cause(content, cause):
    with pytest.raises(srdb.InputError, match=cause):
        read(content)


def test_bare_rate_and_stress_are_read_with_a_warning():
    (curve,) = read("rate,stress\n" + lines("{x},{y}")).curves
    assert holds_the_curve(curve)
    assert codes(curve) == {"units-assumed"}


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (HEADING + lines("{x},{y}"), set()),
        (HEADING + lines("{x},{y}", stresses=[5, 3, 3, 4, 6, 9]), {"stress-falls"}),
        (
            HEADING + lines("{x},{y}", [1, 3, 10, 30, 100, 200, 400], [2, 3, 4, 6, 9, 25, 80]),
            {"high-rate-upturn"},
        ),
        (HEADING + lines("{x},{y}", RATE[:4], STRESS[:4]), {"too-few-points"}),
        (
            f"T (°C),{HEADING}"
            + lines("20.{n}", RATE[:1], STRESS[:1]).strip()
            + ",0.5,2.4\n"
            + lines("22.{n},{x},{y}"),
            {"temperature-drift"},
        ),
        (f"Torque (%),{HEADING}" + lines("{n},{x},{y}"), {"torque-out-of-range"}),
    ],
)
def test_quality_flags(content, flags):
    assert codes(read(content).curves[0].flags) == flags


OMEGA = 2 * math.pi  # at 60 rpm


@pytest.mark.parametrize(
    ("geometry", "load", "rate", "stress"),
    [
        ("fann-r1b1", "Dial", 1.7023 * 60, 0.5107 * 20),
        (
            "brookfield-lv-sc4-18",
            "Torque (%)",
            1.32 * 60,
            20 * 0.09373 * 3.2 * 100 / 60 * 1e-3 * 1.32 * 60,
        ),
        (
            "cc27",
            "Torque (mNm)",
            2 * OMEGA / (1 - (13.329 / 14.46) ** 2),
            0.02 / (2 * math.pi * 0.013329**2 * 0.04 * 1.1),
        ),
        (
            "coaxial-iso:bob=20,cup=40,length=50",
            "Torque (mNm)",
            OMEGA * 5 / 3,
            0.02 / (2 * math.pi * 1e-4 * 0.05) * 5 / 8,
        ),
        (
            "vane:diameter=20,height=40,cup=40",
            "Torque (mNm)",
            2 * OMEGA * 4 / 3,
            0.04 / (math.pi * 0.02**3 * (2 + 1 / 3)),
        ),
        ("cone:diameter=50,angle=2", "Torque (mNm)", 180, 0.06 / (2 * math.pi * 0.025**3)),
        (
            "plates:diameter=50,gap=1",
            "Torque (mNm)",
            OMEGA * 25,
            0.02 * 3.5 / (2 * math.pi * 0.025**3),
        ),
    ],
)
def test_geometries(geometry, load, rate, stress):
    (curve,) = read(f"Speed (rpm),{load}\n15,10\n60,20\n240,40\n", geometry=geometry).curves
    assert (curve.shear_rate[1], curve.shear_stress[1]) == approx((rate, stress), rel=2e-4)
    assert curve.readings["speed_rpm"].tolist() == [15, 60, 240]


def test_the_wide_gap_rates_of_a_bingham_plastic():
    stress, tau_y, viscosity = np.array([12.0, 20, 35, 50, 80, 150]), 10, 0.1
    edge = np.maximum(stress / 4, tau_y)  # Reiner and Riwlin, for a cup twice the bob
    rpm = (stress - edge - tau_y * np.log(stress / edge)) / (2 * viscosity) * 60 / (2 * math.pi)
    text = "Speed (rpm),Torque (Nm)\n" + lines("{x},{y}", rpm, stress * 2 * math.pi * 1e-4 * 0.05)
    geometry = "coaxial:bob=20,cup=40,length=50"
    (exact,) = read(text, geometry=geometry, wide_gap=True).curves
    assert exact.shear_rate == approx((stress - tau_y) / viscosity, rel=1e-3)
    assert "partly-sheared" in codes(exact.flags)
    assert "wide-gap" in codes(read(text, geometry=geometry).curves[0].flags)


def test_a_disc_spindle_is_refused():
    with pytest.raises(srdb.InputError, match="no defined shear rate"):
        read("rpm,Torque (%)\n6,20\n12,30\n30,50\n", geometry="brookfield-lv2")


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_damaged_file_gives_a_result_or_a_clear_error(name):
    random, content = np.random.default_rng(1), LAYOUTS[name]
    scraps = [
        b"",
        b"\n",
        b",",
        b";",
        b"\t",
        b'"',
        b"\0",
        b"-",
        b"0",
        b"1e999",
        b"e300",
        b"nan",
        b"\xff",
        b"|",
        b"[",
        b"\n\n",
    ]
    for _ in range(120):
        damaged = bytearray(
            content[: random.integers(len(content))] if random.random() < 0.2 else content
        )
        for _ in range(random.integers(1, 6)):
            at = random.integers(len(damaged) + 1)
            damaged[at : at + random.choice([0, 1, 2, 30])] = scraps[random.integers(len(scraps))]
        with contextlib.suppress(srdb.InputError):
            for curve in read(bytes(damaged)).curves:
                assert curve.shear_rate.size == curve.shear_stress.size > 0
                assert np.isfinite([curve.shear_rate, curve.shear_stress]).all()


@pytest.mark.parametrize(
    ("name", "encoding"), [("Köln", "cp1252"), ("污泥样品", "gbk"), ("Осадок", "cp1251")]
)
def test_a_code_page_is_never_assumed_in_silence(name, encoding):
    content = (f"Sample,{HEADING}" + lines(name + ",{x},{y}")).encode(encoding)
    assert "encoding-assumed" in codes(read(content).curves[0])
    assert read(content, encoding=encoding).curves[0].details["sample"] == name


def test_the_quick_look_at_plain_sweeps_changes_no_reading(monkeypatch):
    random, lines = np.random.default_rng(3), ["Sample,Shear rate (1/s),Shear stress (Pa)"]
    for number in range(400):
        rates = np.geomspace(1, 10 ** random.uniform(0.1, 3), random.integers(5, 12))
        stresses = (3 + rates ** random.uniform(0, 1.5)) * random.lognormal(0, 0.05, rates.size)
        stresses = np.minimum(stresses, np.quantile(stresses, random.choice([0.6, 1, 1])))
        points = list(zip(rates, stresses, strict=True))[:: random.choice([1, -1])]
        lines += [f"S{number},{x:.5g},{y:.5g}" for x, y in points]
    path, looks, spared = write("many.csv", "\n".join(lines)), quality.are_plain_sweeps, []

    def reading(look):
        monkeypatch.setattr(quality, "are_plain_sweeps", look)
        return [(c.label, c.ramp, c.flags, c.fingerprint) for c in srdb.read(path).curves]

    quick = reading(lambda x, y: spared.extend(looks(x, y)) or looks(x, y))
    assert quick == reading(lambda x, y: np.zeros(len(x), dtype=bool))
    assert 50 < sum(spared) < 350
