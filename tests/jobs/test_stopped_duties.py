"""A duty that a relief valve or an unfilled crest would stop is never given as working."""

import pytest

import srdb
from tests import networks
from tests.support import CATEGORY, LINE, PUMP, SLUDGE, WATER, codes, job

CREST = [{"type": "pipe", "length": 50, "rise": 14}, {"type": "pipe", "length": 300, "rise": -9}]
WEAK = {**PUMP, "curve": [[0, 12], [10, 11], [20, 9], [30, 5], [40, 0.5]], "efficiency": 60}
SCREW = {
    "name": "P",
    "type": "progressive-cavity",
    "rated_speed": 300,
    "curve": [[17, "0 bar"], [16, "12 bar"]],
    "efficiency": 60,
    "relief_pressure": "2 bar",
}
PICKED = {"category": CATEGORY, "ds": 8, "limit": "mean", "temperature": 10}


@pytest.mark.parametrize(("level", "fills"), [(1, False), (2.5, True)])
def test_a_networks_crest_must_lie_within_the_shut_off_head(level, fills):
    """The crest is at 14 m, and the pump adds 12 m to the well's level."""
    pump = {"type": "pump", "pump": "P", "diameter": 150}
    document = {
        "tanks": [{"name": "Well", "level": level}, {"name": "Out", "elevation": 5, "level": 1}],
        "junctions": [{"name": "J"}],
        "lines": [
            networks.line("Pump", "Well", "J", pump),
            networks.line("Main", "J", "Out", CREST[0] | {"diameter": 150}, CREST[1]),
        ],
        "fluids": [WATER],
        "pumps": [WEAK],
    }
    (flow,) = [
        row
        for row in srdb.check(srdb.parse_network(networks.text_of(document)))
        if row.check == "flow"
    ]
    assert (flow.result == "pass", "cannot-fill" in codes(flow)) == (fills, not fills)


def test_a_centrifugal_pump_fails_past_its_relief_valve():
    rows = srdb.check(job(fluids=[SLUDGE], pumps=[PUMP | {"relief_pressure": "1 bar"}]))
    assert {"flow", "pressure"} <= {row.check for row in rows if row.result == "fail"}


def test_the_studies_mind_the_relief_valve(filled):
    line = job(LINE, [PICKED], [SCREW], store=filled)
    (found,) = srdb.thickest(line)
    outlet = found.duty.analysis.grade.internal[line.pipeline.first_pushed]
    assert (found.binding, outlet * found.duty.analysis.weight) == (
        "relief",
        pytest.approx(2e5, rel=1e-4),
    )
    assert [own.status for own in srdb.speed(line)] == ["relief-lifts"]
    assert [own.delivers for own in srdb.rank_pumps(line, filled)] == [False]


def test_the_studies_mind_a_line_that_cannot_fill(filled):
    line = job(
        [{**LINE[0], "level": 1}, LINE[2], *CREST, LINE[4]],
        [PICKED | {"ds": 2}],
        [WEAK],
        store=filled,
    )
    assert [(own.ds, own.binding) for own in srdb.thickest(line)] == [(None, "filling")]
    assert [own.delivers for own in srdb.rank_pumps(line, filled)] == [False]


def test_a_sped_up_pumps_usage_is_its_share_of_the_flow():
    rows = srdb.check(job(pumps=[PUMP | {"speed": 700, "max_speed": 1450}]))
    assert (rows[0].result, rows[0].usage) == ("pass", pytest.approx(15 / rows[0].value))


@pytest.mark.parametrize(("shut_off", "fills"), [(21.5, False), (22.5, True)])
def test_filling_takes_the_yield_stress_too(shut_off, fills):
    """14 m of lift, and 4 L τy / (D ρ g) = 8.0 m."""
    pump = {**PUMP, "curve": [[0, shut_off], [20, 17], [60, 2]]}
    main = [
        {"type": "pipe", "length": 600, "rise": 15},
        {"type": "pipe", "length": 60, "rise": -8},
    ]
    line = [{**LINE[0], "level": 1}, LINE[2], *main, LINE[4]]
    (duty,) = srdb.duty(job(line, [SLUDGE], [pump]))
    document = {
        "tanks": [{"name": "Well", "level": 1}, {"name": "Out", "elevation": 7, "level": 1}],
        "lines": [
            networks.line("L", "Well", "Out", {"type": "pump", "pump": "P", "diameter": 150}, *main)
        ],
        "fluids": [SLUDGE],
        "pumps": [pump],
    }
    (state,) = networks.solved(document)
    assert ["cannot-fill" in codes(found) for found in (duty, state)] == [not fills] * 2


def test_no_suction_is_recommended_that_starves_the_pump():
    line = [LINE[0], {"type": "pipe", "length": 25, "rise": 5}, *LINE[2:]]
    lean = job(line, [SLUDGE], [PUMP | {"npsh_required": 5.5}])
    narrow, wide = srdb.size(lean, bores=[0.1, 0.3], run="suction")
    assert (narrow.velocity_ok, narrow.recommended) == (True, False)
    assert ["low-npsh-margin" in codes(option) for option in (narrow, wide)] == [True, False]


def as_network(parts, pump, fluid=SLUDGE):
    rise = sum(part.get("rise", 0) for part in parts)
    parts = [own | {"pump": "P"} if own["type"] == "pump" else own for own in parts]
    document = {
        "tanks": [{"name": "Well", "level": 2}, {"name": "Out", "elevation": rise, "level": 1}],
        "lines": [networks.line("L", "Well", "Out", parts[0] | {"diameter": 150}, *parts[1:])],
        "fluids": [fluid],
        "pumps": [pump],
    }
    return networks.solved(document)[0]


def pipe(length, rise=0):
    return {"type": "pipe", "length": length, "rise": rise}


def test_a_level_run_before_a_fall_must_be_filled_too():
    """4 L τy / D = 53.3 kPa."""
    hose = [{"type": "tank", "diameter": 75}, pipe(100), pipe(5, -5), {"type": "tank"}]
    tanker = job(hose, [SLUDGE | {"yield_stress": 10, "consistency": 0.1}], (), flow=3)
    found = [srdb.vacuum(tanker, tank_volume=5, pressure=own)[0] for own in (-52e3, -55e3)]
    assert ["cannot-fill" in codes(own) for own in found] == [True, False]


@pytest.mark.parametrize(("relief", "fills"), [("2.1 bar", False), ("2.2 bar", True)])
def test_a_relief_valve_limits_a_networks_filling(relief, fills):
    """20 m of lift is 200 kPa, and the yield stress takes 13 more."""
    parts = [LINE[2], pipe(100, 20), pipe(20, -8)]
    state = as_network(parts, SCREW | {"relief_pressure": relief})
    assert ("cannot-fill" in codes(state)) != fills


@pytest.mark.parametrize(("down", "is_siphon"), [(-5, True), (0, False)])
def test_a_suction_over_a_wall_must_be_primed(down, is_siphon):
    parts = [pipe(6, 5), pipe(6, down), LINE[2], pipe(300, 20)]
    (duty,) = srdb.duty(job([LINE[0], *parts, LINE[4]], [SLUDGE]))
    assert ["siphon" in codes(own) for own in (duty, as_network(parts, PUMP))] == [is_siphon] * 2


def test_a_bare_bore_keeps_the_jobs_rating():
    line = [*LINE[:3], LINE[3] | {"rating": "1.5 bar"}, LINE[4]]
    options = srdb.size(job(line), bores=[0.08, 0.15])
    assert ["over-rating" in codes(option) for option in options] == [True, False]


def test_each_pipe_is_sized_against_its_own_rating():
    low, high = pipe(300, 70) | {"rating": "16 bar"}, pipe(300, 30) | {"rating": "6 bar"}
    (sound,) = srdb.size(job([*LINE[:3], low, high, LINE[4]]), bores=[0.15])
    yard = pipe(5) | {"rating": "6 bar", "diameter": 150}
    (burst,) = srdb.size(job([*LINE[:3], yard, low, LINE[4]]), bores=[0.15])
    assert ["over-rating" in codes(option) for option in (sound, burst)] == [False, True]


HOSE = [{"type": "tank", "diameter": 75}, pipe(25, 4), pipe(2, -1.5), {"type": "tank"}]


def test_the_column_just_holds_at_a_tankers_deepest_lift():
    def answer(deeper):
        hose = [HOSE[0], pipe(25 + deeper, 4 + deeper), *HOSE[2:]]
        return srdb.vacuum(job(hose, pumps=(), flow=10), tank_volume=6)[0]

    spare = answer(0).deepest_lift - 2.5
    assert answer(spare - 0.02).deepest_lift == pytest.approx(spare + 2.5, abs=0.01)
    with pytest.raises(srdb.InputError, match="column would break"):
        answer(spare + 0.02)


@pytest.mark.parametrize(("vacuum", "fills"), [("-35 kPa", False), ("-45 kPa", True)])
def test_a_far_tanks_vacuum_helps_to_fill(vacuum, fills):
    (duty,) = srdb.duty(job([*HOSE[:3], HOSE[3] | {"pressure": vacuum}], pumps=()))
    assert ("cannot-fill" in codes(duty)) != fills
