import codecs

import pytest
from pytest import approx

import srdb
from srdb.common.units import quantity
from srdb.jobs.editing import document_of, text_of
from tests.support import CASES, CATEGORY, LINE, PUMP, SLUDGE, WATER, codes, job, job_text, write

TRANSFER = (CASES / "transfer-main.toml").read_text()


def problems(*parts, **keys):
    with pytest.raises(srdb.DocumentError) as refusal:
        job(*parts, **keys)
    return [str(problem) for problem in refusal.value.problems]


def test_every_fault_is_named_at_once_with_its_place():
    parts = [
        LINE[0],
        {"type": "pipe", "lenght": 5},
        {"type": "bend", "style": "90-flange"},
        {"type": "pipe", "length": 2, "rise": 3},
        {"type": "valv"},
    ]
    found = "\n".join(problems(parts, [WATER | {"density": -1}], [PUMP | {"count": 2}], flw=3))
    for text in (
        "flw: Unknown key. Did you mean flow",
        "component 2, lenght: Unknown key. Did you mean length",
        "component 3, style: Unknown bend style '90-flange'. Did you mean 90-flanged",
        "component 4, rise: A rise of 3 m",
        "component 5, type:",
        "fluid 1, density:",
        "pump 1: Several pumps",
    ):
        assert text in found


@pytest.mark.parametrize(
    ("part", "text"),
    [
        ({"type": "pipe", "length": 1, "diameter": 100}, "does not match"),
        ({"type": "pipe", "length": 1, "material": "concrete"}, "as a number"),
        ({"type": "pipe", "length": float("nan")}, "not a usable number"),
        ({"type": "pipe", "length": True}, "not a usable number"),
        ({"type": "pipe", "length": "3 kg"}, "not a unit"),
        ({"type": "reducer", "to": 200}, "smaller"),
        ({"type": "expander", "to": 200, "style": "tapered"}, "angle"),
        ({"type": "orifice", "bore": 150}, "smaller"),
        ({"type": "tank", "pressure": 2}, "needs its unit"),
        ({"type": "tank", "pressure": "-2 bar"}, "perfect vacuum"),
        ({"type": "tank", "entrance": "flush"}, "Only the first"),
        ({"type": "fitting"}, "Give k"),
    ],
)
def test_a_bad_component_is_refused(part, text):
    (found,) = problems([LINE[0], part])
    assert found.startswith("component 2")
    assert text in found


@pytest.mark.parametrize(
    ("change", "text"),
    [
        ({"efficiency": 0.65}, "65, not 0.65"),
        ({"speed": 2000, "max_speed": 1800}, "speed range"),
        ({"curve": [[0, 9], [0, 8]]}, "twice"),
        ({"curve": [[0, 9]]}, "two points"),
    ],
)
def test_a_bad_pump_is_refused(change, text):
    assert text in problems(pumps=[PUMP | change])[0]


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + TRANSFER.encode(),
        TRANSFER.encode("utf-16"),
        ("# 20 °C\n" + TRANSFER).encode("cp1252"),
        TRANSFER.replace("\n", "\r\n\r\n").encode(),
        TRANSFER.replace("\n", "\r").encode(),
        TRANSFER.upper().encode(),
    ],
    ids=["bom", "utf-16", "cp1252", "crlf", "cr", "upper"],
)
def test_a_job_reads_the_same_however_it_is_saved(content):
    assert srdb.analyse(srdb.read_job(write("job.toml", content)))[0].system_head == approx(
        17.5066, rel=1e-5
    )


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("6 in", "diameter", 0.1524),
        ("240 gpm", "flow", 0.0151416),
        ("68 °F", "temperature", 20),
        ("293.15 K", "temperature", 20),
        ("1.5 bar", "pressure", 1.5e5),
        ("1.03 g/cm³", "density", 1030),
        ("5 mPa.s", "viscosity", 5e-3),
    ],
)
def test_units(text, kind, value):
    assert quantity(text, kind) == approx(value, rel=1e-5)


@pytest.mark.parametrize("text", ["1,5", "inf", "9**9**9 m", "2 m**999", "", "1e400"])
def test_what_is_no_quantity_is_refused(text):
    with pytest.raises(srdb.InputError):
        quantity(text, "length")


def test_a_category_gives_three_duty_points_in_order(filled):
    duties = srdb.duty(job(fluids=[{"category": CATEGORY, "ds": 5}], store=filled, temperature=10))
    assert [duty.fluid.limit for duty in duties] == ["lower", "mean", "upper"]
    assert duties[0].flow > duties[1].flow > duties[2].flow
    (upper,) = job(
        fluids=[{"category": CATEGORY, "ds": 5, "limit": "upper"}], store=filled, temperature=10
    ).fluids
    assert upper == duties[2].fluid


def test_stock_stands_in_for_what_it_holds(store):
    strainer = {"type": "fitting", "k": 2.5}
    for kind, name, definition in (
        ("fluid", "S", SLUDGE),
        ("pump", "P", PUMP),
        ("component", "Strainer", strainer),
    ):
        srdb.add_stock(store, kind, name, definition)
    stocked = job(
        [*LINE[:2], {"stock": "strainer", "count": 2}, *LINE[2:]],
        [{"stock": "s"}],
        [{"stock": "p", "speed": 1300}],
        store=store,
    )
    written = job([*LINE[:2], strainer, strainer, *LINE[2:]], [SLUDGE], [PUMP | {"speed": 1300}])
    assert srdb.duty(stocked)[0].flow == approx(srdb.duty(written)[0].flow)


def test_stock_that_a_saved_job_uses_stays(store):
    srdb.add_stock(store, "pump", "P", PUMP)
    srdb.save_job(store, job_text(pumps=[{"stock": "P"}], name="Main", label="Acme"))
    srdb.copy_job(store, "main", "Copy")
    srdb.remove_job(store, "Main")
    with pytest.raises(srdb.InputError, match="Copy"):
        srdb.remove_stock(store, "P")
    assert [found.name for found in srdb.saved_jobs(store, label="acme")] == ["Copy"]
    srdb.remove_job(store, "Copy")
    srdb.remove_stock(store, "P")
    assert not srdb.stock(store, "pump")


def test_a_stock_fluid_is_not_silently_moved_to_another_temperature():
    (sludge,) = job(fluids=[{"stock": "Primary sludge 2.3%"}], temperature=80).fluids
    assert (sludge.consistency, sludge.working_temperature) == (0.71, 80)
    assert "stock-temperature" in codes(sludge)
    assert job(fluids=[{"stock": "water"}], temperature=60).fluids[0].consistency == approx(
        0.466e-3, rel=1e-3
    )


def test_an_edit_keeps_the_comments_and_the_meaning():
    document = document_of(TRANSFER)
    assert text_of(document, TRANSFER) == TRANSFER
    document["components"].insert(3, {"type": "fitting", "name": 'a "b"\n', "k": 1})
    document |= {
        "altitude": 300,
        "pumps": document["pumps"][:1],
        "studies": {"speed": {}, "size": {"bores": "1, 2"}},
    }
    del document["flow_range"]
    edited = text_of(document, TRANSFER)
    assert document_of(edited) == document == document_of(text_of(document))
    assert edited.startswith("# SLOT")
