"""The published cases, against an independent scalar calculation."""

import json

import pytest
from pytest import approx

import srdb
from tests.support import CASES, case

EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_published_case(name):
    job, wanted = case(name, fitting_reynolds="slot"), EXPECTED[name]
    heads = {line.fluid.label: line.system_head for line in srdb.analyse(job)}
    assert heads == approx(wanted["system_head_m"], rel=1e-3)
    duties = srdb.duty(job)
    if "gravity_flow_l_s" in wanted:
        assert duties[0].flow * 1e3 == approx(wanted["gravity_flow_l_s"], rel=1e-3)
    for found, duty in zip(duties, wanted.get("duty", ()), strict="duty" in wanted):
        assert (found.fluid.label, found.pump_name) == (duty["fluid"], duty["pump"])
        assert (found.flow * 1e3, found.head) == approx(
            (duty["flow_l_s"], duty["head_m"]), rel=1e-3
        )
