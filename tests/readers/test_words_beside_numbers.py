"""Made-up files whose titles, captions and headings change what their numbers mean."""

import pytest
from pytest import approx

import srdb
from srdb import ReadOptions
from srdb.common.messages import carried
from srdb.readers.sheets.questions import Guess
from tests.support import codes, write

READERS = {"pump": srdb.read_pump_curve, "route": srdb.read_route}
READERS |= {"log": srdb.read_log, "lab": srdb.read}
PUMP = "Flow (l/s),Head (m) / 0,30 / 10,27 / 20,19"
CURVE = [[0, 30], [10, 27], [20, 19]]
LAB = "Shear rate (1/s),Shear stress (Pa) / 1,2.5 / 10,3.6 / 100,7 / 300,10.8"
LOG = "Time,Flow (l/s),Pressure (bar) / 08:00,10,4 / 08:05,12,4.2"
ROUTE = "Chainage (m),Invert (m) / 0,50 / 420,67.8 / 900,57.1"
POINTS = ((0, 50), (420, 67.8), (900, 57.1))
SPEEDS = "Speed (rpm),Flow (l/s),Head (m) / 1450,0,30 / 1450,10,27 / 960,0,13 / 960,7,12"


def file_of(text):
    return write("file.csv", text.replace(" / ", "\n"))


def read(kind, text, **options):
    return READERS[kind](file_of(text), ReadOptions(**options))


def refusal(kind, text, **options):
    with pytest.raises(srdb.InputError) as caught:
        read(kind, text, **options)
    return str(caught.value)


def guess(kind, text):
    return next(carried(refusal(kind, text), Guess)).answers


@pytest.mark.parametrize(
    "text",
    [
        f"{PUMP} /  / Duty point / 15,20",
        f"{PUMP} / Duty points / 25,20 / 30,22",
        "Flow (l/s),Head (m) / Duty point / 15,20 / Pump / 0,30 / 10,27 / 20,19",
    ],
)
def test_a_label_applies_to_the_rows_under_it(text):
    points, notices = read("pump", text)
    assert points["curve"] == CURVE and "row-ignored" in codes(notices)


def test_points_under_another_label_are_guessed_out_unless_they_carry_on():
    assert guess("pump", f"{PUMP} / Site test / 15,20") == {"skip_row": (6,)}
    assert guess("pump", f"{PUMP} / Run-out / 30,8") == {"skip_row": (5,)}


@pytest.mark.parametrize(
    ("headings", "cells", "best"),
    [
        ("Eff 240 (%),Eff 200 (%)", "70,64", 64),
        ("Eff 240 (%)", "70", None),
        ("Eff (%)", "70", None),
        ("Eff (%),Eff (%)", "64,70", 64),
    ],
)
def test_an_efficiency_is_the_chosen_impellers(headings, cells, best):
    text = f"Q (l/s),H 200 (m),H 240 (m),{headings} / 5,12,18,{cells} / 10,11,17,{cells}"
    points, notices = read("pump", text, head_column="H 200")
    assert points.get("efficiency", [[0, None]])[0][1] == best
    assert ("column-ignored" in codes(notices)) == (best is None)


def test_a_rated_speed_must_be_the_curves_own(run):
    command = f"stock add-pump P --type centrifugal --curve {file_of(SPEEDS)} --pump 960"
    assert "at 960 rpm" in run.refusal(f"{command} --rated-speed 1450")
    run(f"{command} --rated-speed 1000")
    assert "column-ignored" not in codes(read("pump", SPEEDS, pump="960")[1])
    with pytest.raises(srdb.InputError, match="at 960 rpm"):
        srdb.read_pump_curve(file_of(f"Tested at 960 rpm / {PUMP}"), rated_speed=1450)


@pytest.mark.parametrize(
    "text",
    [
        "Flow,Head (m), / m3/h,Ø200,Ø220 / 0,30,35 / 36,27,31 / 72,19,24",
        "Flow (l/s),50 Hz,45 Hz / 0,30,24 / 10,27,21 / 20,19,14",
        "Model,kW,Q l/s,0,10,20 / DG 100,1.5,H (m),30,27,19 / DG 200,2.2,H (m),35,31,24",
        "Type,Power,,Q,Capacity,, / ,kW,HP,m3/h,0,36,72 / ,,,l/s,0,10,20 / "
        "DG 100,1.5,2,H m,30,27,19 / DG 200,2.2,3,,35,31,24",
    ],
)
def test_the_guess_reads_the_first_of_several_pump_curves(text):
    points, notices = read("pump", text, **guess("pump", text))
    assert points["curve"] == CURVE and "unit-overridden" not in codes(notices)


def test_a_catalogues_model_is_chosen_by_its_name():
    text = "Model,Q l/s,0,10,20 / DG 100,H (m),14,12,9 / DG 200,H (m),30,27,19"
    assert read("pump", text, head_column="DG 200")[0]["curve"] == CURVE


@pytest.mark.parametrize(
    "text",
    [
        "Q (l/s),H (m),P (kW) / 0,30,3 / 10,27,5 / 20,19,6",
        "Q (l/s),0,10,20,30 / H (m),30,27,19,- / P (kW),3,5,6,-",
        "Flow,Head / 0 m3/h,30 m / 36 m3/h,27 m / 72 m3/h,19 m",
    ],
)
def test_a_pump_table_is_read_by_its_units(text):
    assert read("pump", text)[0]["curve"] == CURVE


@pytest.mark.parametrize(
    "text",
    [
        "Flow (l/s),Head / 0,30 m / 10,27 m / 20,62 ft",
        "Flow (l/s),Head / 0,30 m / 10,27 m / 20,62",
        "Flow (l/s),Head (ft) / 0,30 m / 10,27 m / 20,19 m",
    ],
)
def test_units_in_the_cells_must_agree(text):
    assert "one unit" in refusal("pump", text)


@pytest.mark.parametrize(
    ("kind", "text", "option", "answer"),
    [
        ("pump", "Q (gpm),H (ft),NPSHr / 0,100,4 / 200,92,6", "npsh_unit", "ft"),
        ("pump", PUMP.replace("l/s", "ml/h"), "flow_unit", None),
        (
            "route",
            "Chainage (m),Depth to invert (m) / 0,1.2 / 420,3.2 / 900,1",
            "elevation_column",
            None,
        ),
        ("route", "Chainage (m),Rise (m) / 0,0 / 420,5 / 900,3", "elevation_column", None),
        ("route", "Length (m),Level (m) / 0,50 / 150,52 / 90,55", "leg_column", ("Length (m)",)),
        ("lab", LAB.replace("Shear", "log shear"), "stress_column", None),
        (
            "log",
            "Q Min (l/s),Q Avg (l/s),P (bar) / 5,9,3 / 6,11,4",
            "flow_column",
            ("Q Avg (l/s)",),
        ),
        (
            "log",
            "Q (l/s),Seal pressure (bar),PT2 (bar) / 5,4,3 / 6,5,4",
            "pressure_column",
            ("PT2 (bar)",),
        ),
        ("lab", f"{LAB} / Note: stresses are x 10", "stress_unit", None),
        ("pump", f"Flows in thousands / {PUMP}", "flow_unit", None),
        ("route", f"{ROUTE} / Multiply chainages by 100", "chainage_unit", None),
        ("log", f"{LOG} / Pressures ×10", "pressure_unit", None),
    ],
)
def test_a_guess_heeds_the_words_or_is_left_blank(kind, text, option, answer):
    assert guess(kind, text)[option] == answer


def test_a_column_that_is_named_against_its_words_gets_a_caution():
    text = "Chainage (m),Rise (m) / 0,0 / 420,5 / 900,3"
    assert "column-doubtful" in codes(read("route", text, elevation_column="Rise")[1])
    (curve,) = read("lab", LAB.replace("Shear", "log"), rate_column="A", stress_column="B").curves
    assert "column-doubtful" in codes(curve.warnings)


def test_a_table_of_reaches_is_not_taken_for_chainages():
    assert "Each leg" in refusal("route", "Length (m),US IL (m) / 100,50 / 150,52 / 200,55")


def test_a_unit_settles_a_factor_and_a_footnote_is_named():
    lab = read("lab", f"{LAB} / Note: stresses are x 10", stress_unit="10 Pa")
    assert lab.curves[0].shear_stress[-1] == approx(108)
    assert "stresses are x 10" in lab.notes[0].message


@pytest.mark.parametrize("title", ["Pump X100 head curve", "Flow through 2 x 100 mm mains"])
def test_a_model_or_a_size_is_no_factor(title):
    assert read("pump", f"{title} / {PUMP}")[0]["curve"] == CURVE


def under_captions(captions):
    rows = (f"{rate},{own},{own * 1.3 + 1}" for rate, own in ((1, 2), (10, 4), (100, 7), (300, 11)))
    return " / ".join(["Shear rate (1/s),Shear stress (Pa),", f",{captions}", *rows])


@pytest.mark.parametrize(
    ("text", "temperatures"),
    [
        (under_captions("10 °C,95 °F"), [10, 35]),
        (f"T = 35 °C / {LAB}", [35]),
        (under_captions("20C,21C"), [None, None]),
        (under_captions("Measured,Bingham"), [None]),
    ],
)
def test_a_caption_may_be_a_temperature_or_a_model(text, temperatures):
    assert [curve.temperature for curve in read("lab", text).curves] == temperatures


def test_rates_for_headings_are_read_along_the_rows():
    text = "Sample,1,10,100,300 / A,2.5,3.6,7,10.8 / B,5,7.5,14,21"
    curves = read("lab", text, **guess("lab", text)).curves
    assert [(own.label, own.shear_rate[-1], own.shear_stress[-1]) for own in curves] == [
        ("A", 300, 10.8),
        ("B", 300, 21),
    ]
    assert "a row of its own" in refusal("lab", "Sample,DS (%),1,10,100,300 / A,3,2.5,3.6,7,10.8")


@pytest.mark.parametrize(
    ("text", "is_absolute"),
    [
        (f"All pressures are absolute / {LOG}", True),
        (f"{LOG} / Pressures are absolute", True),
        (LOG.replace("(bar)", "(bar) / ,,absolute"), True),
        (f"Pressures are gauge and not absolute / {LOG}", False),
        (f"Suction pressure is absolute / {LOG}", False),
    ],
)
def test_a_line_of_text_may_say_that_pressures_are_absolute(text, is_absolute):
    log = read("log", text)
    assert log.is_absolute == is_absolute == ("absolute-pressure" in codes(log.warnings))


def test_a_logs_merged_heading_runs_on():
    text = "Time,Flow (l/s),Pressure (bar), / ,,Suction,Discharge / 08:00,9,0.2,3 / 08:05,12,0.2,4"
    assert read("log", text).pressure.tolist() == [3e5, 4e5]


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        ("0,50 / 420,678 / 900,57.1 / 2500,60", True),
        ("0,50 / 420,67.8 / 600,0 / 900,57.1", True),
        ("0,50 / 100,50 / 100,80 / 130,80 / 130,50 / 400,51", False),
        ("0,50 / 100,50 / 200,51 / 200,90", False),
        ("0,10 / 900,75 / 2000,12 / 2500,14", False),
    ],
)
def test_a_lone_spike_is_doubted_but_no_bridge_riser_or_hill(rows, is_doubted):
    notices = read("route", f"Chainage (m),Invert (m) / {rows}")[1]
    assert ("level-spike" in codes(notices)) == is_doubted


@pytest.mark.parametrize(("level", "is_doubted"), [(76.8, True), (72, False)])
def test_a_pipe_well_above_the_ground_is_doubted(level, is_doubted):
    text = f"Chainage (m),Ground (m),Invert (m) / 0,51,50 / 420,69,{level} / 900,58,57"
    assert ("pipe-above-ground" in codes(read("route", text)[1])) == is_doubted


@pytest.mark.parametrize(
    "text",
    [
        "Chainage (m),IL (mm) / 0,50000 / 420,67800 / 900,57100",
        "Chainage,Level (m), / (m),Ground,Invert / 0,51,50 / 420,69,67.8 / 900,58,57.1",
        "Chainage (m),GL (m),Depth to invert (mm) / 0,51,1000 / 420,69,1200 / 900,58,900",
        ROUTE.replace("Invert", "Existing IL"),
    ],
)
def test_a_route_finds_the_pipes_level(text):
    points, notices = read("route", text)
    assert points == POINTS and "units-assumed" not in codes(notices)


def test_an_invert_in_is_not_in_inches_and_a_bore_is_not_the_levels_unit():
    refusal("route", ROUTE.replace("Invert (m)", "Invert in"), elevation_column="B")
    assert read("route", f"300 mm rising main / {ROUTE.replace(' (m)', '')}")[0] == POINTS


def test_a_column_with_no_heading_is_called_by_its_letter():
    notices = read(
        "route", "1,5,20 / 2,8,29", chainage_column="B", chainage_unit="m", elevation_column="C"
    )[1]
    assert not [own for own in notices if "''" in own.message]


def test_no_question_is_about_a_candidate_that_was_dropped():
    text = "Stn,RL (m),Chain / TBM,100,0 / 1,100.3,5 / 2,100.6,20 / 3,101,40 / 4,102,60"
    assert "TBM" not in refusal("route", text)
    assert guess("route", text) == {"chainage_column": ("Chain",)}
