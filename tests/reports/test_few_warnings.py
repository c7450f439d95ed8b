"""A sound question gets an answer, and two warnings at most."""

import math
import re

import pytest
from pytest import approx

import srdb
from tests import networks, support
from tests.support import CATEGORY, ROOT, WATER, job_text, write

PIPE = "pipe --flow 15 --diameter 150 --length 250"


def warnings_of(result):
    return re.findall(r"(?m)^(?:Serious|Caution) \[(.*?)\]", result.stderr)


@pytest.mark.parametrize("command", ["pick", "pipe", "duty"])
def test_sound_data_with_a_temperature(run, store, command):
    sites = iter("ABCABCABC")
    support.load(store, support.table(9, site=lambda _: next(sites)))
    fluid = {"category": CATEGORY, "ds": 4, "temperature": 10}
    write("job.toml", job_text(fluids=[fluid]))
    lines = {
        "pick": f"pick {CATEGORY} --ds 4 --temperature 10",
        "pipe": f"{PIPE} --category {CATEGORY} --ds 4 --temperature 10",
        "duty": "duty job.toml",
    }
    assert len(warnings_of(run(lines[command]))) <= 2


def test_the_readmes_example(run):
    example = re.search(r"(?m)^srdb (pipe .*)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert len(warnings_of(run(example[1]))) <= 2


@pytest.mark.parametrize(("viscosity", "grade"), [(1, "note"), (0.001, "caution")])
def test_an_assumed_roughness_matters_only_in_turbulent_flow(viscosity, grade):
    fluid = srdb.Fluid.newtonian(viscosity=viscosity, density=1000)
    loss = srdb.pipe_loss(fluid, flow=0.03, diameter=0.15, length=100)
    (notice,) = loss.warnings
    assert (notice.code, notice.grade) == ("default-roughness", grade)
    if grade == "caution":
        rusted = srdb.pipe_loss(fluid, flow=0.03, diameter=0.15, length=100, roughness=1e-3)
        assert f"{rusted.head_loss / loss.head_loss - 1:.0%} more friction" in notice.message


def test_a_duty_pairs_each_flow_with_its_own_head(run, filled):
    write("job.toml", job_text(fluids=[{"category": CATEGORY, "ds": 6, "temperature": 10}]))
    most, _, least = run.json("duty job.toml")
    pairs = [f"{row['flow_l_s']:.3g} l/s at {row['head_m']:.3g} m" for row in (least, most)]
    assert f"{' to '.join(pairs)}; you need 15 l/s." in " ".join(
        run("duty job.toml").stdout.split()
    )


def test_friction_stands_beside_waters_and_hazen_williams(run):
    """Hagen-Poiseuille for the oil, Blasius for the water, and V = 0.849 C R^0.63 S^0.54."""
    oil = WATER | {"viscosity": 0.5}
    speed, bore = 0.005 / (math.pi / 4 * 0.1**2), 0.1
    slope = 32 * 0.5 * speed / (1000 * 9.80665 * bore**2)
    waters = 0.3164 * (speed * bore / 1.0034e-6) ** -0.25 * speed**2 / (2 * 9.80665 * bore)
    expected = approx(
        (slope / waters, speed / (0.849 * (bore / 4) ** 0.63 * slope**0.54)), rel=0.01
    )
    pipe = {"type": "pipe", "diameter": 100, "length": 50, "roughness": 0}
    write("job.toml", job_text([pipe], [oil], (), flow=5))
    network = {
        "tanks": [{"name": "A"}],
        "junctions": [{"name": "In", "draw": -5}, {"name": "J"}],
        "lines": [networks.line("L", "In", "J", pipe), networks.line("Out", "J", "A", pipe)],
        "fluids": [oil],
    }
    write("network.toml", networks.text_of(network))
    flags = "--flow 5 --diameter 100 --length 50 --roughness 0 --model newtonian --viscosity 0.5"
    for line in (f"pipe {flags} --density 1000", "analyse job.toml", "network network.toml"):
        row = run.json(line)[0]
        assert (row["ratio_to_water"], row["hazen_williams_c"]) == expected
