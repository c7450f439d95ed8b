"""Made-up files of every kind that leave doubt, and the one command that settles it."""

import json
import os
import shlex
from pathlib import Path

import pytest
import xlsxwriter
from pytest import approx

import srdb
from tests.support import LINE, ROOT, codes, job_text, words_of, write

ROWS = "\n1,3\n10,5\n100,12\n200,16\n"
HEADS = "\n0,30\n36,26\n72,15\n"
LEVELS = "\n0,10\n400,14\n900,12\n"
ADD_PUMP = "stock add-pump P --type centrifugal --curve"


def further(run, command):
    """The command that a refusal ends with, as `run` takes it."""
    *questions, last = run.refusal(command).strip().splitlines()
    assert last.startswith("  srdb "), questions
    return shlex.join(word.replace(os.sep, "/") for word in words_of(last.removeprefix("  srdb ")))


def routed(text, **keys):
    write("survey.csv", text)
    route = {"type": "route", "file": "survey.csv", **keys}
    return write("job.toml", "# kept\n" + job_text([*LINE[:3], route, LINE[-1]]))


@pytest.mark.parametrize(
    ("text", "flags", "highest"),
    [
        ("Shear rate (1/s),Shear stress (psff)" + ROWS, "--stress-unit psf", 16 * 47.88),
        ("Shear rate (1/s),Stress (1000 Pa)" + ROWS, "--stress-unit '1000 Pa'", 16_000),
        ("All stresses in mPa\nShear rate (1/s),Shear stress" + ROWS, "--stress-unit mPa", 0.016),
        ("x,y" + ROWS, "--rate-column x --stress-column y", 16),
        (ROWS, "--rate-column A --stress-column B", 16),
        ("Shear rate (1/s),Viscosity" + ROWS, "--viscosity-unit Pa.s", 3200),
        ("Rate (1/s),Stress (Pa)" + ROWS + "300,1B\n", "--skip-row 6", 16),
        ("Rate (1/s);Stress (Pa)\n1;1,100\n2;1,200\n5;1,500\n9;1,900", "--decimal comma", 1.9),
        ("x,1,10,100,200\ny,3,5,12,16", "--transpose", 16),
    ],
)
def test_a_lab_file_is_read_by_the_command_that_its_refusal_gives(run, text, flags, highest):
    command = further(run, f"read {write('lab.csv', text)}")
    assert flags in command
    (row,) = run.json(command)
    assert max(row["shear_stress_pa"]) == approx(highest, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "flags", "last"),
    [
        ("Flow m3hr,Head (m)" + HEADS, "--flow-unit m3/hr", [20, 15]),
        ("Flow (l/s),Head (fett)" + HEADS, "--head-unit feet", [72, 4.572]),
        ("Flow x10 (l/min),Head (m)" + HEADS, "--flow-unit l/min", [1.2, 15]),
        ("Fluss (m3/h),Höhe (m)" + HEADS, "--head-column 'Höhe (m)'", [20, 15]),
        ("Flow (l/s),Pressure" + HEADS, "--pressure-unit bar", [72, "15 bar"]),
        (
            "Flow (l/s),Head 250 (m),Head 230 (m)\n0,30,25\n10,26,21\n20,15,10",
            "--head-column 'Head 250 (m)'",
            [20, 15],
        ),
        (
            "Flow (l/s),Head (m),\n,250,230\n0,30,25\n10,26,21\n20,15,10",
            "--head-column 'Head (m) 250'",
            [20, 15],
        ),
        (
            "Flow (l/s),Head (m)" + HEADS + "Flow (gpm),Head (ft)\n0,90\n500,70\n900,40",
            "--header-row 1",
            [72, 15],
        ),
    ],
)
def test_so_is_a_pump_curve(run, text, flags, last):
    command = further(run, f"{ADD_PUMP} {write('pump.csv', text)}")
    assert flags in command
    (row,) = run.json(command)
    assert row["definition"]["curve"][-1] == last


@pytest.mark.parametrize(
    ("text", "flags", "length"),
    [
        ("Weg (m),Niveau (m)" + LEVELS, "--chainage-column 'Weg (m)'", 900),
        ("Chainage (ft),Level" + LEVELS, "--elevation-unit ft", 274.32),
        ("Levels and chainages in feet\nChainage,Level" + LEVELS, "--chainage-unit feet", 274.32),
        ("Chainage,Level (m)\n0,10\n0.4,10.2\n1.3,10.1", "--chainage-unit km", 1300),
        ("Chainage,E (m),N (m),Level (m)\n0,0,0,5\n150,300,400,6", "--easting-column", 500),
        ("Distance (m),Level (m)\n0,1\n50,2\n50,3\n50,4\n50,5", "--leg-column", 200),
        ("Distance (m),Level (m)\n0,1\n90,2\n30,3\n70,4\n20,5", "--leg-column", 210),
        ("Chainage (m),Level (m)\n0,4\n100,5\n250,7\n400,6\n750,22", "--skip-row 6", 400),
        ("Chainage (m),Level (m)\n0,4\n100,\n250,7", "--skip-row 3", 250),
        ("Chainage (m),Level (m)\n900,4\n500,5\n0,7", "--as-is", 900),
        ("Longitude,Latitude,Level (m)\n5000,4000,1\n5300,4400,2", "--easting-column", 500),
        ("Chainage (m),Invert (m),IL (m)\n0,1,2\n80,3,4", "--elevation-column 'Invert (m)'", 80),
    ],
)
def test_so_is_a_route_and_the_job_keeps_the_answers(run, text, flags, length):
    command = further(run, f"analyse {routed(text)}")
    assert command.startswith("job route job.toml survey.csv") and flags in command
    run.json(command)
    points = srdb.read_job("job.toml").pipeline.components[3].points
    assert points[-1][0] - points[0][0] == approx(length)
    assert Path("job.toml").read_text(encoding="utf-8").startswith("# kept\n")


@pytest.mark.parametrize(
    ("headings", "flags"),
    [
        ("Time,Flow,Pressure,Spare", "--flow-unit l/s --pressure-unit bar"),
        ("Time,FIT1,PIT2,Spare", "--flow-column FIT1 --pressure-column PIT2"),
        ("Time,Flow (l/s),P1 (bar),P2 (bar)", "--pressure-column 'P1 (bar)'"),
    ],
)
def test_so_is_a_log(run, headings, flags):
    rows = [f"08:0{n},{flow},{1 + flow / 50},{n % 2}" for n, flow in enumerate((8, 12, 17, 25))]
    write("log.csv", "\n".join([headings, *rows]))
    command = further(run, f"calibrate {write('job.toml', job_text())} --log log.csv")
    assert flags in command
    assert run.json(command)[0]["readings"] == 4


def test_every_odd_file_that_is_refused_is_read_by_one_further_command(run):
    folder = ROOT / "tests" / "odd-files"
    refused = 0
    for entry in json.loads((folder / "expected.json").read_text("utf-8")):
        start = (
            "read" if entry["kind"] == "rheology" else f"{ADD_PUMP.replace(' P ', ' P --replace ')}"
        )
        command = f"{start} {shlex.quote(str(folder / entry['file']))}"
        try:
            (srdb.read if start == "read" else srdb.read_pump_curve)(folder / entry["file"])
        except srdb.InputError:
            refused += 1
            assert run.json(further(run, command))
    assert refused == 4


def test_all_open_questions_come_in_one_message(run):
    text = "Rate (zork);Stress (blip)\n1;1,100\n2;1,200\n5;1,500\n9;1,900"
    refusal = run.refusal(f"read {write('lab.csv', text)}")
    assert all(part in refusal for part in ("3 things", "'zork'", "'blip'", "decimal mark"))


def test_a_fault_that_no_option_mends_is_given_with_the_questions_and_no_command(run):
    refusal = run.refusal("analyse " + str(routed("Chainage (ft),Level\n5,1\n5,1")))
    assert "elevation_unit" in refusal and "two different points" in refusal
    assert "srdb job route" not in refusal


def test_the_command_names_only_the_refused_file_and_replaces_a_wrong_flag(run):
    write("in/a.csv", "Rate (1/s),Stress (Pa)" + ROWS)
    write("in/b.csv", "Rate (1/s),Stress psx" + ROWS)
    details = "--category digested/thickened --ds 4 --temperature 20"
    assert further(run, f"load in {details}") == f"load {details} in/b.csv --stress-unit Pa"
    assert further(run, "read in/b.csv --stress-unit=psff") == "read in/b.csv --stress-unit psf"


def test_what_only_the_user_can_know_is_left_blank(run):
    write("paper.csv", "sample,yield stress (Pa),K (Pa.s^n),n\nA,4,0.8,0.5")
    assert "--min-rate MIN_RATE --max-rate MAX_RATE --source SOURCE" in further(
        run, "read paper.csv"
    )


def test_a_unit_that_overrules_the_file_is_a_caution():
    path = write("pump.csv", "Flow (m3/h),Head (m)" + HEADS)
    points, notices = srdb.read_pump_curve(path, srdb.ReadOptions(flow_unit="l/s"))
    assert (points["curve"][-1], codes(notices)) == ([72, 15], {"unit-overridden"})
    assert not srdb.read_pump_curve(path, srdb.ReadOptions(flow_unit="m³/h"))[1]


def test_an_option_of_another_kind_of_file_is_refused():
    with pytest.raises(srdb.InputError, match="no use for --head-unit"):
        srdb.read(write("lab.csv", "Rate,Stress" + ROWS), srdb.ReadOptions(head_unit="m"))


def test_the_chosen_impeller_brings_its_own_efficiency():
    text = "Flow (l/s),H1 (m),H2 (m),Eff 1 (%),Eff 2 (%)\n0,30,25,0,0\n10,26,21,60,55\n20,15,,70,"
    points, _ = srdb.read_pump_curve(write("p.csv", text), srdb.ReadOptions(head_column="H2"))
    assert points == {"curve": [[0, 25], [10, 21]], "efficiency": [[0, 0], [10, 55]]}


def test_rows_stand_for_columns():
    path = write("pump.csv", "Maker's table\nFlow (m3/h),0,36,72\nHead (m),30,26,15")
    assert srdb.read_pump_curve(path)[0] == {"curve": [[0, 30], [10, 26], [20, 15]]}
    path = write("pump.csv", "Q (m3/h),0,36,72\nType 80 (m),30,26,15\nType 65 (m),20,16,5")
    points, _ = srdb.read_pump_curve(path, srdb.ReadOptions(head_column="Type 65"))
    assert points == {"curve": [[0, 20], [10, 16], [20, 5]]}
    path = write("survey.csv", "Weg,0,50,120\nNiveau,3,4,9")
    named = srdb.ReadOptions(transpose=True, chainage_column="1", elevation_column="2")
    assert srdb.read_route(path, named)[0] == ((0, 3), (50, 4), (120, 9))


def test_a_sheet_is_chosen_alike_for_a_route(run):
    with xlsxwriter.Workbook("survey.xlsx") as book:
        for name, length in (("Old", 100), ("New", 300)):
            sheet = book.add_worksheet(name)
            for row, cells in enumerate([["Chainage (m)", "Level (m)"], [0, 5], [length, 6]]):
                sheet.write_row(row, 0, cells)
    with pytest.raises(srdb.InputError, match=r"Old, New.*--sheet"):
        srdb.read_route("survey.xlsx")
    assert srdb.read_route("survey.xlsx", srdb.ReadOptions(sheet="new"))[0][-1] == (300, 6)


def test_a_profile_is_drawn_on_the_surveys_datum(run):
    job = routed("Chainage (m),Invert (m)\n0,102.5\n400,114\n900,112.5")
    (row,) = run.json(f"profile {job}")
    pipe_end = row["stations"][-2]
    assert (row["datum_m"], pipe_end["elevation_m"], pipe_end["survey_level_m"]) == (
        102.5,
        10,
        112.5,
    )
    assert "112.5" in run(f"profile {job}").stdout


def test_a_step_between_two_surveys_is_named():
    def routes(start):
        legs = ([[0, 100], [200, 104]], [[0, start], [300, start + 1]])
        parts = [*LINE[:3], *({"type": "route", "points": own} for own in legs), LINE[-1]]
        return codes(srdb.parse_job(job_text(parts)).pipeline)

    assert ["surveys-disagree" in routes(start) for start in (104, 0, 109)] == [False, False, True]


@pytest.mark.parametrize(
    ("last", "curves"), [((3.1, 5.3, 12.1, 16.4), 2), ((3.2, 5.1, 12.4, 16.2), 3)]
)
def test_a_mean_of_other_curves_is_no_measurement_whatever_its_heading(last, curves):
    columns = zip((1, 10, 100, 200), (3, 5, 11.6, 16), (3.2, 5.6, 12.6, 16.8), last, strict=True)
    rows = "".join(f"\n{','.join(map(str, row))}" for row in columns)
    file = srdb.read(
        write("lab.csv", "Rate (1/s),Stress 1 (Pa),Stress 2 (Pa),Stress 3 (Pa)" + rows)
    )
    assert len(file.curves) == curves
    assert ("mean of other curves" in " ".join(n.message for n in file.warnings)) == (curves == 2)
