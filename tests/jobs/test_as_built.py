"""Routes, pipes as they are bought, cases and margins."""

import shutil

import pytest
from pytest import approx

import srdb
from srdb.hydraulics.sizes import pipe_size
from tests.support import CATEGORY, LINE, PUMP, SLUDGE, WATER, codes, job, job_text, write

POINTS = ((1000, 52), (1400, 82), (1450.5, 70))


def routed(**route):
    return job_text([*LINE[:3], {"type": "route", "vented": True, **route}, LINE[-1]])


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("Chainage (m),Invert level (mAOD)\n1000,52\n1400,82\n1450.5,70", set()),
        (
            "Main 2\nPt;Station;Ground;IL\n;m;m;m\n1;1+000;53;52\n2;1+400;83;82\n3;1+450,5;71;70",
            {"column-ignored", "not-understood"},
        ),
        (
            "Distance [km]\tElevation [m]\tNote\n1\t52\tPump\n1.4\t82\n1.4505\t70\nEnd of survey",
            {"not-understood"},
        ),
        ("1000 52\n1400 82\n1450.5 70", {"units-assumed"}),
        ("Ch (m),Ground level (m)\n1000,52\n1400,82\n1450.5,70", {"ground-levels"}),
    ],
)
def test_a_survey_is_read_from_beside_the_job_or_pasted(text, warned):
    write("site/survey.txt", text)
    for found in (
        srdb.read_job(write("site/job.toml", routed(file="survey.txt"))),
        srdb.parse_job(routed(points=text)),
    ):
        route = found.pipeline.components[3]
        assert (route.points, codes(found.pipeline)) == (POINTS, warned)
        assert (route.length, route.rise) == approx(
            ((400**2 + 30**2) ** 0.5 + (50.5**2 + 12**2) ** 0.5, 18)
        )


def test_stations_in_feet_and_coordinates():
    feet = srdb.parse_job(routed(points="Sta (ft),Elev (ft)\n0+00,100\n12+50,110"))
    assert feet.pipeline.components[3].points[1] == approx((381, 33.528))
    grid = srdb.parse_job(routed(points="Easting (m),Northing (m),Level (m)\n10,10,5\n40,50,6"))
    assert grid.pipeline.components[3].points == ((0, 5), (50, 6))


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([[0, 1], [50, 2], [40, 3]], "row 3: The chainage goes back"),
        ("Chainage,Level\n0,1\n50,2\n40,3", "line 4: The chainage goes back"),
        ("Chainage,Level\n0,1\n50,\n60,3", "line 3: 'Level' is blank"),
        ("Station,Elev\n0+00,100\n12+50,110", "seems to be in feet"),
        ("Chainage (ft),Level\n0,1\n50,2", "seems to be in feet"),
        ("Chainage,Level,Height\n0,1,2\n50,2,3", "cannot tell which of 'Level', 'Height'"),
        ([[0, 1]], "two different points"),
        ([[n, 0] for n in range(20_001)], "20,000 is the most that srdb reads"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_route_is_refused(points, message):
    text = (
        routed(points="POINTS").replace('"POINTS"', str(points))
        if isinstance(points, list)
        else routed(points=points)
    )
    with pytest.raises(srdb.InputError, match=message):
        srdb.parse_job(text)


def test_a_saved_job_holds_its_routes_points(run):
    write("site/survey.csv", "Chainage (m),Level (m)\n0,0\n300,12\n500,4")
    write("site/job.toml", routed(file="survey.csv"))
    before = run.json("duty site/job.toml")
    run("job save site/job.toml --name Main")
    shutil.rmtree("site")
    assert run.json("duty Main") == before


@pytest.mark.parametrize(
    ("name", "bore", "wall", "bar"),
    [
        ("PE100 180 SDR17", 158.82, 10.588, 10),
        ("pe80 110mm sdr 11", 90, 10, 12.8),
        ("PE 100 OD180 PN10", 158.82, 10.588, 10),
        ("uPVC 160 SDR26", 147.69, 6.154, None),
        ('Steel 6" sch 40', 154.08, 7.11, None),
        ("steel 1-1/2 in schedule 80", 38.14, 5.08, None),
        ("PVC 4 in sch40", 102.26, 6.02, None),
        ("HDPE 6 in DR11", 137.7, 15.3, None),
    ],
)
def test_sizes(name, bore, wall, bar):
    found = pipe_size(name)
    assert (found.bore * 1e3, found.wall * 1e3) == approx((bore, wall), rel=1e-3)
    assert found.rating == (bar and approx(bar * 1e5))
    assert pipe_size(found.name).bore == found.bore


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("PE100 150 SDR17", "nearest are PE100 1"),
        ("PVC 160 PN10", "Give the SDR"),
        ("steel 150 sch40", "unclear"),
        ("DN150", "not a pipe size"),
    ],
)
def test_an_unclear_size_is_refused(name, message):
    with pytest.raises(srdb.InputError, match=message):
        pipe_size(name)


def test_a_sizes_wall_and_rating_stay_with_its_pipe():
    parts = job(
        [
            {"type": "tank", "diameter": 159},
            {"type": "pipe", "length": 5, "size": "PE100 180 SDR17"},
            {"type": "valve", "style": "ball"},
            {"type": "pump", "to": 100},
            {"type": "pipe", "length": 5, "material": "ductile iron", "rating": "25 bar"},
            {"type": "expander", "to": 150},
            {"type": "pipe", "length": 5},
            {"type": "expander", "to": "PVC 200 SDR26"},
            {"type": "pipe", "length": 5},
        ]
    ).pipeline.components
    assert parts[0].diameter == parts[2].diameter == approx(0.18 * 15 / 17)
    assert [parts[n].rating for n in (1, 2, 4, 6, 8)] == [1e6, 1e6, 25e5, 25e5, None]
    assert [parts[n].roughness for n in (1, 4, 8)] == approx([2.5e-6, 1e-4, 2.5e-6])
    assert (parts[4].wall, parts[8].modulus) == (None, 3.5e9)


def test_a_catalogue_is_ranked_with_its_own_material(run):
    write(
        "job.toml",
        job_text(
            [*LINE[:3], {"type": "pipe", "length": 200, "rise": 10, "roughness": 1}, LINE[-1]]
        ),
    )
    rows = {row["size"]: row for row in run.json("size job.toml --catalogue 'PE100 SDR17'")}
    bought = [*LINE[:2], {"type": "pump", "to": "PE100 180 SDR17"}, *LINE[3:]]
    assert rows["PE100 180 SDR17"]["system_head_m"] == approx(
        srdb.analyse(job(bought))[0].system_head
    )
    assert [name for name, row in rows.items() if row["recommended"]] == ["PE100 180 SDR17"]
    assert (
        "over-rating" in codes(rows["PE100 75 SDR17"])
        or rows["PE100 75 SDR17"]["system_head_m"] < 100
    )


def test_a_case_is_the_job_written_that_way(filled, run):
    fluid, pair = (
        {"name": "F", "category": CATEGORY, "ds": 4},
        {**PUMP, "count": 2, "arrangement": "parallel"},
    )
    changes = {
        "level": 0.2,
        "outlet_level": 3,
        "temperature": 12,
        "ds": 5,
        "roughness": 1,
        "speed": 1400,
        "count": 1,
    }
    write(
        "cases.toml",
        job_text(
            fluids=[fluid], pumps=[pair], cases=[{"name": "Worst", **changes}], stress_margin=10
        ),
    )
    line = [
        {**LINE[0], "level": 0.2},
        {**LINE[1], "roughness": 1},
        *LINE[2:4],
        {"type": "tank", "level": 3},
    ]
    write(
        "written.toml",
        job_text(
            line, [{**fluid, "ds": 5}], [{**PUMP, "speed": 1400}], temperature=12, stress_margin=10
        ),
    )
    figures = [
        [
            (row["fluid"], row["flow_l_s"], row["npsh_available_m"])
            for row in run.json(f"duty {source}")
        ]
        for source in ("cases.toml --case worst", "written.toml")
    ]
    assert figures[0] == figures[1]


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({"ds": 5}, "every fluid here has fixed"),
        ({"count": 2}, "has no arrangement"),
        ({"levle": 1}, "Did you mean level"),
    ],
)
def test_a_case_that_cannot_apply_is_refused(case, message):
    with pytest.raises(srdb.DocumentError, match=f"case 1.*{message}"):
        job(cases=[{"name": "A", **case}])


def test_the_stress_margin_raises_every_fluid_but_water():
    sludge, water = job(
        fluids=[{**SLUDGE, "static_yield_stress": 10}, WATER], stress_margin=20
    ).fluids
    assert (sludge.yield_stress, sludge.consistency, sludge.static_yield_stress) == approx(
        (6, 0.96, 12)
    )
    assert water.consistency == 0.001
    with pytest.raises(srdb.InputError, match="write 20"):
        job(stress_margin=0.2)


def test_chainages_with_a_plus_are_metres_under_a_heading_in_km():
    write("km.csv", "Chainage (km),Invert level (m)\n0+000,10\n0+420,14\n0+900,12\n")
    route = {"type": "route", "diameter": 150, "file": "km.csv"}
    assert job([route]).pipeline.components[0].points[-1] == (900, 12)


def test_a_vacuum_that_cannot_fill_the_hose_gives_no_flow():
    hose = [
        {"type": "tank", "diameter": 100},
        {"type": "pipe", "length": 8, "rise": 6},
        {"type": "pipe", "length": 6, "rise": -4},
        {"type": "tank"},
    ]
    (answer,) = srdb.vacuum(job(hose, pumps=(), flow=5), tank_volume=2, pressure=-40e3)
    assert answer.flow_at_pressure is None
    assert {"cannot-fill", "siphon"} <= codes(answer)
