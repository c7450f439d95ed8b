"""Suctions, tails and draw-offs, which a grid could easily lose. All are made-up designs."""

import tomlkit
from pytest import approx

import srdb
from tests import support
from tests.support import codes

IRON = {"diameter": 200, "material": "ductile-iron", "wave_speed": 1100}
PLASTIC = {"size": "PE100 225 SDR17"}
CHECK_VALVE = {"type": "valve", "style": "check-swing"}


def centrifugal(head, inertia):
    curve = [[0, 1.3 * head], [30, head], [60, 0.3 * head]]
    keys = {"rated_speed": 1450, "efficiency": 70, "inertia": inertia}
    return {"name": "P", "type": "centrifugal", "curve": curve, **keys}


def job(components, pump):
    tables = {"temperature": 15, "fluids": [{"stock": "Water"}], "pumps": [pump]}
    return srdb.parse_job(tomlkit.dumps(tables | {"components": components}))


def surge_row(design):
    return next(row for row in srdb.check(design) if row.check == "surge")


def vessel(gas, volume):
    return {"type": "vessel", "gas_volume": gas, "volume": volume}


def test_a_foot_valve_lets_the_upsurge_into_the_suction():
    components = [
        {"type": "tank", **IRON, "rating": "6 bar", "level": 1},
        {"type": "valve", "style": "check-lift"},
        {"type": "pipe", "length": 6, "rise": 2},
        {"type": "pump"},
        {"type": "pipe", "length": 2, "rating": "16 bar"},
        vessel(0.25, 2),
        {"type": "pipe", "length": 1200, "rise": 45},
        {"type": "tank", "level": 1},
    ]
    row = surge_row(job(components, centrifugal(54, 0.6)))
    # A rigid column, worked apart from srdb, gives 736 kPa at the foot valve.
    assert (row.result, row.value, row.allowed) == ("fail", approx(736, rel=0.05), 600)


def test_a_long_suction_takes_the_full_surge_of_a_sudden_stop():
    components = [
        {"type": "tank", **IRON, "diameter": 150, "rating": "6 bar", "level": 4},
        {"type": "pipe", "length": 50},
        {"type": "pump", "rating": "16 bar"},
        CHECK_VALVE,
        vessel(1, 3),
        {"type": "pipe", "length": 600, "rise": 20},
        {"type": "tank", "level": 1},
    ]
    pump = {"type": "progressive-cavity", "curve": [[25, 0], [23, 60]], "rated_speed": 300}
    row = surge_row(job(components, pump))
    assert row.result == "review"
    assert row.value > 0.95 * 999 * 1100 * 1.37 / 1e3  # ρaV


def test_no_flywheel_mends_the_standing_vacuum_in_a_plastic_suction():
    components = [
        {"type": "tank", **PLASTIC, "level": 0.5},
        {"type": "pipe", "length": 5, "rise": 2},
        {"type": "pump"},
        CHECK_VALVE,
        vessel(2, 6),
        {"type": "pipe", "length": 800, "rise": 20},
        {"type": "tank", "level": 2},
    ]
    design = job(components, centrifugal(26, 4))
    (found,) = srdb.surge(design, remedies=True)
    assert found.min_pressure < -1.5 * 999 * 9.8
    assert (found.remedies, surge_row(design).result) == ((), "review")
    assert "no-remedy" in codes(found.warnings)


def test_a_short_tail_after_a_closing_valve_is_in_the_envelope():
    components = [
        {"type": "tank", **PLASTIC, "level": 2},
        {"type": "pump"},
        CHECK_VALVE,
        vessel(2, 8),
        {"type": "pipe", "length": 3000, "rise": 20},
        {"type": "valve", "style": "plug", "name": "V", "closing_time": 30},
        {"type": "pipe", "length": 12},
        {"type": "tank", "level": 0.3},
    ]
    (found,) = srdb.surge(job(components, centrifugal(36, 0.3)), close="V")
    assert found.min_pressure < -2e3


def test_a_draw_off_empties_a_main_with_a_free_outlet_but_not_one_into_a_tank():
    components = [
        {"type": "tank", **IRON, "rating": "16 bar", "level": 2},
        {"type": "pump"},
        CHECK_VALVE,
        vessel(1, 2),
        {"type": "pipe", "length": 500, "rise": 3},
        {"type": "tee", "style": "run-flanged", "added_flow": -5},
        {"type": "pipe", "length": 1000, "rise": 27},
    ]
    row = surge_row(job(components, centrifugal(36, 0.3)))
    assert (row.result, "empty the main" in row.detail) == ("review", True)
    for level, result in ((0, "review"), (1, "pass")):
        into_tank = [*components, {"type": "tank", "level": level}]
        assert surge_row(job(into_tank, centrifugal(36, 0.3))).result == result


def test_a_draw_off_empties_the_main_beyond_a_valve_that_has_closed():
    components = [
        {"type": "tank", **IRON, "rating": "16 bar", "level": 30},
        {"type": "pipe", "length": 500},
        {"type": "valve", "style": "globe", "closing_time": 200},
        *({"type": "pipe", "length": 100, "rise": rise} for rise in (18, -18)),
        {"type": "tee", "style": "run-flanged", "added_flow": -2},
        {"type": "pipe", "length": 300, "rise": 20},
    ]
    assert "empty the main" in surge_row(support.job(components, pumps=[])).detail


def test_a_lower_branch_empties_a_leg_that_ends_at_an_open_crest():
    def line(start, end, *components):
        first = {"type": "pipe", "length": 1, **IRON, "rating": "16 bar"}
        return {"name": f"To {end}", "from": start, "to": end, "components": [first, *components]}

    hills = [[0, 3], [300, 22], [600, 6], [1000, 30], [1200, 20]]
    pumped = [{"type": "pump", "pump": "P"}, CHECK_VALVE, vessel(2, 8)]
    tables = {
        "fluids": [{"stock": "Water"}],
        "pumps": [centrifugal(38, 0.3)],
        "tanks": [
            {"name": name, "elevation": elevation, "level": 2}
            for name, elevation in (("Well", 0), ("High", 20), ("Low", 5))
        ],
        "junctions": [{"name": "Tee", "elevation": 3}],
        "lines": [
            line("Well", "Tee", *pumped, {"type": "pipe", "length": 500, "rise": 3}),
            line("Tee", "High", {"type": "route", "points": hills, "air_valves": [1000]}),
            line(
                "Tee",
                "Low",
                {"type": "reducer", "to": 50},
                {"type": "pipe", "length": 400, "rise": 2},
            ),
        ],
    }
    row = surge_row(srdb.parse_network(tomlkit.dumps(tables)))
    assert (row.result, "empty the main" in row.detail) == ("review", True)


def test_a_dip_that_the_gas_cushions_is_no_pass():
    """Characteristics with no cavities, worked apart from srdb, reach 4.6 kPa below vapour."""
    components = [
        {"type": "tank", **IRON, "rating": "8 bar", "level": 2},
        {"type": "pump"},
        CHECK_VALVE,
        {"type": "pipe", "length": 1500, "rise": 40},
        {"type": "tank", "level": 2},
    ]
    pair = centrifugal(50, 1.6) | {"count": 2, "arrangement": "parallel"}
    assert surge_row(job(components, pair)).result == "review"
