"""Made-up files in which a word of a heading, a title or a remark decides what a number means."""

import pytest
from pytest import approx

import srdb
from tests.readers.test_words_beside_numbers import (
    CURVE,
    LAB,
    LOG,
    POINTS,
    PUMP,
    ROUTE,
    file_of,
    guess,
    read,
    refusal,
)
from tests.support import write

READINGS = " / 08:00;36;400 / 08:05;54;420 / 08:10;72;450"
GALLONS = PUMP.replace("l/s", "gpm")
DEPTHS = " / 0,51,1 / 420,69,1.2 / 900,58,0.9"
TWO_LEVELS = " / {};51;50 / {};69;67.8 / {};58;57.1"


def cautions(notices):
    return {own.code for own in notices if own.grade != "note"}


@pytest.mark.parametrize(
    "headings",
    [
        "Data;Portata (mc/h);Pressione assoluta (kPa)",
        "Время;Расход, м3/ч;Давление абс., кПа",
        "时间;流量(m3/h);绝对压力(kPa)",
        "Tag;FT101;PT102 / Units;m3/h;kPaa",
    ],
)
def test_an_absolute_pressure_is_known_by_other_words(headings):
    log = read("log", headings + READINGS)
    assert log.is_absolute and cautions(log.warnings) == {"absolute-pressure"}
    assert (log.flow[0], log.pressure[0]) == approx((0.01, 4e5))


def test_an_unknown_word_on_a_gauge_or_a_curve_is_a_caution_until_its_column_is_named():
    text = LOG.replace("Pressure", "Pressure zork")
    assert cautions(read("log", text).warnings) == {"column-doubtful"}
    assert not cautions(read("log", text, pressure_column="C").warnings)
    text = PUMP.replace("Head", "Head zork")
    assert cautions(read("pump", text)[1]) == {"column-doubtful"}
    assert not cautions(read("pump", text, head_column="B")[1])


@pytest.mark.parametrize(
    "name", ["Sludge transfer main PV", "PT102", "PIT-102A avg", "Oakley.PS1.PT102.Value", "Pump B"]
)
def test_tags_and_everyday_words_are_no_caution(name):
    assert not cautions(read("log", LOG.replace("Pressure", f"{name} pressure")).warnings)


@pytest.mark.parametrize(
    ("kind", "text", "answers"),
    [
        ("pump", f"Flows in Imperial gallons / {GALLONS}", {"flow_unit": "igpm"}),
        ("pump", f"{GALLONS} / All flows are UK gallons per minute", {"flow_unit": "igpm"}),
        ("pump", f"Capacity in Imperial GPM / {GALLONS}", {"flow_unit": "igpm"}),
        ("pump", f"{PUMP} / Flows in cubic metres per hour", {"flow_unit": "m3/h"}),
        ("log", f"Imperial gallons / {LOG.replace('l/s', 'MGD')}", {"flow_unit": "imgd"}),
        ("lab", f"{LAB} / Stresses are in dynes per square centimetre", {"stress_unit": "dyn/cm2"}),
        ("route", f"Chainages in metres and levels in feet / {ROUTE}", {"elevation_unit": "feet"}),
    ],
)
def test_a_line_that_names_another_unit_is_a_question(kind, text, answers):
    assert guess(kind, text) == answers


def test_imperial_gallons_are_then_read():
    points, _ = read("pump", f"Flows in Imperial gallons / {GALLONS}", flow_unit="igpm")
    assert points["curve"][1][0] == approx(10 * 4.54609 / 60)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("pump", f"Duty 54 m3/h at 80 ft / {PUMP}"),
        ("pump", f"Rated flow (m3/h): 54 / {PUMP}"),
        ("pump", f"Flows in litres per second (gpm) / {PUMP}"),
        ("pump", f"Flows in US gallons / {GALLONS}"),
        ("pump", f"Flows in gallons per minute / {PUMP.replace('l/s', 'igpm')}"),
        ("pump", f"N series single-stage pump / {PUMP}"),
        ("route", f"Pumping station in Mile End / {ROUTE}"),
        ("pump", PUMP.replace("l/s", "Imperial gpm")),
        ("route", f"Long section (mAOD) / {ROUTE.replace('Chainage (m)', 'Chainage (km)')}"),
        ("route", f"Pipe diameters in mm / {ROUTE}"),
    ],
)
def test_a_line_that_agrees_or_speaks_of_something_else_is_none(kind, text):
    assert not cautions(read(kind, text)[1])


@pytest.mark.parametrize(
    ("level", "depth"), [("Elevation", "Depth to invert"), ("RL", "Depth"), ("Level", "Pipe depth")]
)
def test_a_plain_level_beside_a_depth_may_be_the_grounds(level, depth):
    text = f"Chainage (m),{level} (m),{depth} (m){DEPTHS}"
    assert guess("route", text) == {"elevation_column": None}
    points, notices = read("route", text, elevation_column=depth)
    assert points == POINTS and not cautions(notices)
    assert read("route", text, elevation_column=level)[0][-1] == (900, 58)


@pytest.mark.parametrize(
    "text",
    [
        PUMP.replace("Head", "Head per stage"),
        f"Two pumps in parallel / {PUMP}",
        f"{PUMP} / Series operation",
    ],
)
def test_a_curve_of_a_stage_or_of_several_pumps_is_a_caution(text):
    points, notices = read("pump", text)
    (caution,) = [own for own in notices if own.grade != "note"]
    assert points["curve"] == CURVE and "one whole pump" in caution.message


def test_a_branch_is_a_question_and_another_remark_is_noted(run):
    text = f"{ROUTE} / Washout branch / 950,48 / 970,46"
    assert "--skip-row SKIP_ROW" in run.refusal(f"job route {a_job()} {file_of(text)}")
    assert read("route", text, skip_row=(6, 7))[0] == POINTS
    assert read("route", text, skip_row=(5,))[0][-1] == (970, 46)
    (note,) = read("route", ROUTE.replace(" / 900", " / Road crossing / 900"))[1]
    assert note.grade == "note" and "Road crossing" in note.message


def a_job():
    parts = '{type="tank",diameter=150,level=1},{type="pump"},{type="route",file="file.csv"}'
    return write("job.toml", f'flow=15\ncomponents=[{parts}]\nfluids=[{{stock="Water"}}]\n')


@pytest.mark.parametrize("name", ["Caudal consigna", "Flow"])
def test_a_setpoint_is_not_the_flow(name):
    text = f"Time,{name} (m3/h),P (bar),FT101 / 08:00,9,3,8 / 08:05,9,4,12 / 08:10,9,5,15"
    assert guess("log", text) == {"flow_column": ("FT101",), "flow_unit": "m3/h"}


@pytest.mark.parametrize(
    ("headings", "places"),
    [
        ("Distance cumulée (m);Cote TN (m NGF);Cote fil d'eau (m NGF)", ()),
        ("Distance partielle (m);Cote TN (m);Cote radier (m)", (0, 420, 480)),
        ("Estaca;Cota do terreno (m);Cota da geratriz inferior (m)", ("0+0,00", "21+0", "45+00")),
        ("Пикет;Отметка земли, м;Отметка низа трубы, м", ("ПК0+00", "ПК4+20", "ПК9+00")),
        ("桩号;地面标高(m);管底标高(m)", ("K0+000", "K0+420", "K0+900")),
        ("Chainage (m);Road level (m);Pipe CL (m)", ()),
        ("Chainage (m);Rim Elev (m);FL (m)", ()),
        ("Chainage (m);Surface elevation (m);TOP (m)", ()),
        ("Distancia (m);Cota terreno (m);Cota tubería (m)", ()),
        ("Progresiva (m);Cota terreno (m);Cota rasante (m)", ()),
        ("Chainage (m);NGL (m);IL (m)", ()),
    ],
)
def test_the_usual_words_of_a_survey_are_read(headings, places):
    points, notices = read("route", headings + TWO_LEVELS.format(*places or (0, 420, 900)))
    assert points == POINTS and cautions(notices) <= {"units-assumed"}


def test_an_invert_comes_before_the_top_of_the_pipe():
    assert read("route", "Ch (m);TOP (m);IL (m)" + TWO_LEVELS.format(0, 420, 900))[0] == POINTS


def test_stakes_that_are_only_counted_are_not_metres():
    text = "Estaca;Cota terreno (m);Cota do tubo (m)" + TWO_LEVELS.format(0, 21, 45)
    assert guess("route", text) == {"chainage_unit": "20 m"}
    assert read("route", text, chainage_unit="20 m")[0] == POINTS


def test_chinese_text_is_not_taken_for_korean(tmp_path):
    text = "桩号,地面标高(m),管底标高(m)\nK0+000,51,50\nK0+420,69,67.8\nK0+900,58,57.1"
    (tmp_path / "gbk.csv").write_bytes(text.encode("gbk"))
    assert srdb.read_route(tmp_path / "gbk.csv")[0] == POINTS


def test_a_table_of_reaches_keeps_its_last_one_and_its_drops():
    text = "Start chainage (m),End chainage (m),Start invert (m),End invert (m) / 0,420,50,67.8"
    assert read("route", f"{text} / 420,900,67.8,57.1") == (POINTS, [])
    assert read("route", f"{text} / 420,900,67,57.1")[0][1:3] == ((420, 67.8), (420, 67))
    in_km = text.replace("ge (m)", "ge (km)").replace("0,420", "0+000,0+420")
    assert read("route", f"{in_km} / 0+420,0+900,67.8,57.1")[0] == POINTS
    assert not read("route", ROUTE.replace("Chainage", "Distance from pump"), chainage_column="A")[
        1
    ]
    text = "Start chainage (m),End chainage (m),Invert (m) / 0,420,50 / 420,900,67.8"
    assert cautions(read("route", text)[1]) == {"column-ignored"}


@pytest.mark.parametrize(
    ("text", "chainage"),
    [
        ("Aaa (m);Bbb level (m);Ccc (m)" + TWO_LEVELS.format(0, 420, 900), ("Aaa (m)",)),
        ("Aaa;Bbb (m);Ccc (m)" + TWO_LEVELS.format("P1", "P2", "P3"), None),
        ("Aaa (m);Bbb (m) / 0;50 / 420;52 / 900;57", None),
        ("Aaa (m);Bbb (m) / 0;50 / 420; / 900;57 / 990;53", None),
    ],
)
def test_a_column_that_nothing_singles_out_is_left_blank(text, chainage):
    assert guess("route", text) == {"chainage_column": chainage, "elevation_column": None}
    assert "'Bbb" in refusal("route", text)


def test_ordinary_units_are_known_and_an_unknown_one_is_named():
    log = read("log", "Время;Расход (m3/u);Давление, кгс/см2 / 08:00;36;3 / 08:05;54;4")
    assert (log.flow[0], log.pressure[0]) == approx((0.01, 3 * 98066.5))
    assert "the unit 'тс/м2'" in refusal("log", f"Время;Q (m3/h);Давление, тс/м2{READINGS}")
    assert read("pump", PUMP.replace("l/s", "LPH"))[0]["curve"][1][0] == approx(10 / 3600)
    points, _ = read("route", ROUTE.replace("(m)", "(usft)"))
    assert points[-1][0] == approx(900 * 1200 / 3937, rel=1e-9)


def test_a_row_of_units_may_stand_under_captions():
    text = "Flow,Head,,Eff / l/s,50 Hz,60 Hz,% / ,ft,ft, / 0,100,144,0 / 10,90,130,60"
    assert guess("pump", text) == {"head_column": ("Head 50 Hz",)}
    assert read("pump", text, head_column="Head 50 Hz")[0]["curve"][0] == [0, 30.48]


@pytest.mark.parametrize("name", ["P2 [kW]", "BHP", "Shaft power"])
def test_a_pumps_power_is_only_noted(name):
    (note,) = read("pump", f"Flow (l/s),Head (m),{name} / 0,30,5 / 10,27,6 / 20,19,7")[1]
    assert (note.code, note.grade) == ("column-ignored", "note")
