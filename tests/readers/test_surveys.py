"""Made-up surveys that would give a wrong length in silence."""

import pytest
from pytest import approx

import srdb
from srdb.readers.routes.route import parse_route
from tests.support import CASES, codes

FOLDER = CASES / "faults" / "routes"


@pytest.mark.parametrize(
    ("name", "length", "code"),
    [
        ("numbered-stations", 1000, "chainage-from-coordinates"),
        ("degrees", 938, "degrees-assumed"),
        ("total-row", 4200, "row-ignored"),
    ],
)
def test_a_survey_is_read_to_its_true_length(name, length, code):
    points, notices = parse_route((FOLDER / f"{name}.csv").read_bytes())
    assert points[-1][0] == approx(length, rel=2e-3)
    assert code in codes(notices)


def test_degrees_are_converted_on_the_ellipsoid():
    """At the equator a degree is 111.319 km of longitude, and 110.574 km of latitude."""
    points, _ = parse_route(b"Lat,Long,Level (m)\n0,10,1\n0,10.01,2\n0.01,10.01,3")
    assert [chainage for chainage, _ in points] == approx([0, 1113.19, 1113.19 + 1105.74], rel=1e-5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Station,Level (m)\n1,10\n2,10.2\n3,10.1", "number the points"),
        ("Chainage,Level (m)\n0,10\n4,22\n13,14", "climbs and falls"),
        ("Chainage,Level (m)\n0,10\n0.4,10.2\n1.3,10.1", "may be in km"),
        ("Distance (m),Level (m)\n0,1\n50,2\n50,3\n50,4\n50,5", "lengths of the legs"),
        ("Chainage,E (m),N (m),Level (m)\n0,0,0,5\n150,300,400,6", "by its coordinates"),
        ("Chainage (m),Level (m)\n0,4\n100,5\n250,7\n400,6\n750,22", "sum of those above"),
        ("Longitude,Latitude,Level (m)\n500000,4000000,1\n500300,4000400,2", "decimal degrees"),
    ],
)
def test_a_survey_that_makes_no_sense_is_refused(text, words):
    with pytest.raises(srdb.InputError, match=words):
        parse_route(text.encode())


def test_a_chainage_that_follows_its_coordinates_is_not_questioned():
    for unit in ("m", "ft"):
        text = f"Chainage ({unit}),Easting,Northing,Level ({unit})\n0,900,900,5\n520,1200,1300,6"
        assert not parse_route(text.encode())[1]


def test_a_close_survey_keeps_its_chainage_and_a_total_by_any_name_is_left_out():
    rows = "".join(f"P{n},{n},{round(n * 0.8)},{round(n * 0.6)},5\n" for n in range(301))
    points, notices = parse_route(f"Point,Chainage,E,N,Level\n{rows}Total rise,300,,,9".encode())
    assert (points[-1], codes(notices)) == ((300, 5), {"units-assumed", "row-ignored"})
