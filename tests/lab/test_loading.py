import sqlite3
from contextlib import closing

import pytest
from pytest import approx

import srdb
from tests.readers.layouts import LAYOUTS, workbook
from tests.support import CATEGORY, codes, load, table, write

SAVES = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "continental": lambda text: (
        text.replace(",", ";").replace(".", ",").replace(",txt", ".txt").encode("cp1252")
    ),
    "crlf and blank rows": lambda text: ("\n" + text).replace("\n", "\r\n\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "upper-case headings": lambda text: (
        text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2]
    ).encode(),
    "title": lambda text: f"Works lab\n\n{text}".encode(),
    "workbook": lambda text: workbook(Data=text.replace(",", "\t")),
}
SHEET = (
    "File,Sample,Category,DS (%),Temperature "
    f"(°C),Site,Date\na.txt,A,{CATEGORY},4.5,20,Köln,2026-03-04\n"
)


def contents(store):
    """All that is stored, but for where it came from."""
    return [
        (
            r.sample,
            r.curve.shear_rate.tolist(),
            r.curve.shear_stress.tolist(),
            {name: column.tolist() for name, column in r.curve.readings.items()},
            *(
                getattr(r.curve, name)
                for name in (
                    "label",
                    "temperature",
                    "ramp",
                    "instrument",
                    "geometry",
                    "flags",
                    "excluded",
                )
            ),
        )
        for r in srdb.rheograms(store)
    ]


def dump(store):
    with closing(sqlite3.connect(store.path)) as connection:
        return list(connection.iterdump())


@pytest.mark.parametrize("save", SAVES.values(), ids=SAVES)
def test_tables_sheets_and_pump_curves_read_the_same_however_saved(store, save):
    other = srdb.Store("other.db")
    for target, encode in ((store, str.encode), (other, save)):
        load(target, encode(table(3, site="Köln")))
        srdb.load(
            target, write("a.txt", LAYOUTS["kinexus"]), samples=write("sheet.csv", encode(SHEET))
        )
    assert contents(store) == contents(other)
    assert contents(store)[-1][0] == srdb.Sample("A", CATEGORY, 4.5, "Köln", "2026-03-04")
    points, _ = srdb.read_pump_curve(
        write("pump.csv", save("Flow (m³/h),Head (ft),NPSHr (m)\n0,100,1.5\n36,50,2.5\n"))
    )
    assert points == {"curve": [[0, 30.48], [10, 15.24]], "npsh_required": [[0, 1.5], [10, 2.5]]}


def test_loading_again_changes_nothing(store):
    load(store, table())
    before = dump(store)
    assert {entry.status for entry in load(store, table()).entries} == {"unchanged"}
    assert dump(store) == before


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (table(ds=(3, 9)), "already has ds"),
        (table(category="digested/thikened", prefix="T"), "Did you mean digested/thickened"),
        (table().replace(",10,", ",30,"), "already has these points"),
    ],
)
def test_one_bad_file_loads_nothing_unless_skipped(filled, second, cause):
    before, files = (
        dump(filled),
        [write("new.csv", table(2, prefix="N", seed=5)), write("bad.csv", second)],
    )
    with pytest.raises(srdb.InputError, match=cause):
        srdb.load(filled, files)
    assert dump(filled) == before
    assert [entry.status for entry in srdb.load(filled, files, skip_bad=True).entries] == [
        "added",
        "added",
        "skipped",
    ]


def test_neither_a_dry_run_nor_a_refusal_nor_a_read_creates_the_database(store, run):
    assert {entry.status for entry in load(store, table(), dry_run=True).entries} == {"would-add"}
    run.refusal(f"load {write('bad.csv', table(category='no/such'))}")
    for line in ("list", "categories", "stock list", "job list"):
        run(line)
    assert not store.path.exists()


def test_a_folder_with_its_sample_sheet(store):
    for name in ("a", "b"):
        write(f"lab/{name}.txt", LAYOUTS["rheocompass" if name == "a" else "french"])
    sheet = write(
        "lab/samples.csv",
        (
            "file,sample,category,DS "
            f"(g/l),moisture,density,date\na,A,{CATEGORY},51,,1020,25/03/2026\nB.TXT,B,{CATEGORY},,93,,03/04/2026\n"
        ),
    )
    with pytest.raises(srdb.InputError, match="--date-order"):
        srdb.load(store, "lab", samples=sheet)
    srdb.load(store, "lab", samples=sheet, options=srdb.ReadOptions(date_order="dmy"))
    assert [(r.sample.ds, r.sample.date) for r in srdb.rheograms(store)] == [
        (approx(5), "2026-03-25"),
        (7, "2026-04-03"),
    ]


def test_a_temperature_is_never_guessed_from_a_name(store):
    with pytest.raises(srdb.InputError, match="--temperature"):
        srdb.load(
            store,
            write("sludge 20C.csv", "rate,stress\n1,2\n10,3\n100,6\n"),
            category=CATEGORY,
            ds=4,
        )


def test_a_ds_that_looks_like_a_fraction_is_warned_of(store):
    assert "odd-ds" in codes(load(store, table(1, ds=(0.045, 1))).entries[0])


@pytest.fixture
def varied(filled):
    srdb.add_category(filled, "own/kind", "=Ours")
    dial = write("dial.csv", "rpm,dial\n600,60\n300,45\n200,38\n100,29\n6,14\n3,12\n")
    details = {
        "category": "own/kind",
        "ds": 3,
        "temperature": 25.5,
        "site": "-Köln",
        "date": "2026-01-02",
        "density": 1011,
        "notes": 'a, "b"\nc',
        "instrument": "Fann 35",
    }
    srdb.load(
        filled,
        dial,
        options=srdb.ReadOptions(geometry="fann-r1b1"),
        sample="=1+1",
        synthetic=True,
        **details,
    )
    with pytest.raises(srdb.InputError, match="reason"):
        srdb.exclude(filled, [2], "no")
    srdb.exclude(filled, [2], "Settled")
    return filled


def test_a_round_trip_loses_nothing(varied, run):
    run("export all.csv")
    run("categories add own/kind --db other.db")
    run("load all.csv --db other.db")
    assert contents(srdb.Store("other.db")) == contents(varied)


def test_a_pack_gives_identical_picks_and_merges_without_duplicates(varied, run):
    assert "--credit" in run.refusal("export pack.csv --pack")
    run("export pack.csv --pack --credit 'Our lab' --licence CC-BY-4.0")
    run("load pack.csv --db other.db")
    line = f"pick {CATEGORY} --ds 5 --temperature 15"
    assert run.json(f"{line} --db other.db") == run.json(line)
    assert {(row["credit"], row["licence"]) for row in run.json("list --db other.db")} == {
        ("Our lab", "CC-BY-4.0")
    }
    assert {row["status"] for row in run.json("load pack.csv")} == {"unchanged"}
    run("edit S0 --ds 2.2")
    assert "already has ds 2.2" in run.refusal("load pack.csv")


def test_a_moisture_given_as_a_fraction_is_refused(store):
    with pytest.raises(srdb.InputError, match=r"Write 95\.8"):
        srdb.load(store, write("a.txt", LAYOUTS["kinexus"]), category=CATEGORY, moisture=0.958)
