import http.client
import io
import json
import re

import pytest

import srdb
from srdb.jobs.component_specs import COMPONENT_SPECS
from srdb.jobs.editing import document_of
from srdb.jobs.fluid_spec import FluidSpec
from srdb.web.app import create_app
from srdb.web.fields import form_fields
from srdb.web.server import listen
from tests import plant, support
from tests.support import CATEGORY


@pytest.fixture
def client(store):
    client = create_app(store).test_client()
    client.environ_base["HTTP_X_CSRF_TOKEN"] = client.application.config["TOKEN"]
    return client


def writes(client):
    for rule in client.application.url_map.iter_rules():
        if "POST" in rule.methods:
            yield rule.build(
                {"number": 1, "action": "remove", "kind": "toml", "where": "stock"}, False
            )[1]


def upload(client, text, details, name="run.csv"):
    data = {"files": (io.BytesIO(text.encode()), name), "details": json.dumps(details)}
    return client.post("/upload/store", data=data).json


def stamp_on(client, path):
    return re.search(r'name="stamp" value="(\w+)"', client.get(path).text)[1]


def test_it_listens_on_the_loopback_only(store):
    server = listen(store, 0)
    assert server.socket.getsockname()[0] == "127.0.0.1"
    with pytest.raises(srdb.InputError, match="--port"):
        listen(store, int(server.effective_port))
    server.close()


@pytest.mark.parametrize(
    "host", ["evil.example", "127.0.0.1.evil.example", "localhost:80@evil.example"]
)
@pytest.mark.parametrize("path", ["/", "/demo/", "/static/job.js", "/plotly.js"])
def test_a_foreign_host_is_refused(client, host, path):
    reply = client.get(path, headers={"Host": host})
    assert reply.status_code == 403
    assert client.application.config["TOKEN"] not in reply.text


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://evil.example"},
        {"Origin": "null"},
        {"Origin": "http://localhost:9"},
        {"Sec-Fetch-Site": "cross-site"},
        {"X-CSRF-Token": ""},
        {"X-CSRF-Token": "é"},
    ],
)
def test_every_cross_site_write_is_refused(client, store, headers):
    paths = list(writes(client))
    assert len(paths) > 10
    if "X-CSRF-Token" in headers:
        del client.environ_base["HTTP_X_CSRF_TOKEN"]
    for path in [*paths, "/demo/categories"]:
        assert client.post(path, json={"name": "a/b"}, headers=headers).status_code == 403, path
    assert not list(store.path.parent.iterdir())


def test_the_pages_own_write_is_taken(client, store):
    client.post("/categories", json={"name": "a/b"}, headers={"Origin": "http://localhost"})
    assert "a/b" in [found.name for found in srdb.categories(store)]


def test_an_oversized_upload_is_refused(client, address):
    reply = client.post("/upload/read", data=bytes(102_000_000))
    assert (reply.status_code, "100 MB" in reply.json["error"]) == (413, True)
    connection = http.client.HTTPConnection(address.removeprefix("http://"), timeout=20)
    connection.request("POST", "/upload/read", headers={"Content-Length": str(10**10)})
    assert connection.getresponse().status == 413


def test_no_path_is_taken_from_a_request(client, store):
    support.write("secret.toml", support.job_text())
    assert (
        "Unknown saved job" in client.post("/job/open", json={"name": "secret.toml"}).json["error"]
    )
    assert client.get("/static/../app.py").status_code == 404
    upload(client, support.table(), {"0.keep": True}, "../../escaped.csv")
    assert srdb.rheograms(store)[0].curve.source_file == "escaped.csv"


@pytest.mark.parametrize(
    "body",
    [
        None,
        [],
        {"name": 1, "document": [], "kind": None, "text": 3},
        {"document": {"components": [1], "name": None}},
    ],
)
def test_a_malformed_request_is_no_server_error(client, filled, body):
    for path in writes(client):
        assert client.post(path, json=body).status_code < 500, path


def test_an_upload_is_all_or_nothing_and_only_ticked_curves_count(client, store):
    text = "Rate (1/s),Stress (Pa),Run\n" + "".join(
        f"{x},{x + run},{run}\n" for run in (1, 2) for x in (1, 10, 100)
    )
    details = {"0.keep": True, "0.category": CATEGORY, "0.temperature": "68 F", "0.0.ds": "4"}
    assert "dry solids content (%) for curve 2" in upload(client, text, details)["error"]
    assert not store.path.exists()
    upload(client, text, details | {"0.1.keep": False})
    (found,) = srdb.rheograms(store)
    assert (found.curve.temperature, found.curve.shear_stress.tolist()) == (20, [2, 11, 101])


def test_a_stale_page_changes_no_rheogram_or_stock(client, filled):
    seen = stamp_on(client, "/rheograms/1")
    srdb.edit(filled, [1], site="North")
    assert client.post("/rheograms/1/remove", json={"stamp": seen}).json["stale"]
    assert srdb.rheograms(filled, ids=[1])

    srdb.add_stock(filled, "component", "Strainer", {"type": "fitting", "k": 2})
    seen = stamp_on(client, "/stock?kind=component&name=Strainer")
    srdb.add_stock(filled, "component", "Strainer", {"type": "fitting", "k": 3}, replace=True)
    edit = {"kind": "component", "name": "Strainer", "definition": {"type": "fitting", "k": 4}}
    assert client.post("/stock/save", json=edit | {"stamp": seen}).json["stale"]
    assert "already" in client.post("/stock/save", json=edit).json["error"]
    assert srdb.stock(filled, "component")[0].definition["k"] == 3


@pytest.mark.parametrize("study", ["size", "pumps", "speed", "thickest", "spread"])
def test_studies_draw_a_table_and_a_chart(client, filled, study):
    text = support.job_text(
        fluids=[{"category": CATEGORY, "ds": 4}], pumps=[{**support.PUMP, "efficiency": 60}]
    )
    answer = client.post(
        "/job/results", json={"document": document_of(text), "part": "studies", "study": study}
    ).json
    assert "<table" in answer["html"]
    assert "data-figure" in answer["html"]


def test_every_key_of_a_job_file_has_a_field(store):
    fields = form_fields(store)
    for kind, spec in COMPONENT_SPECS.items():
        assert {field["key"] for field in fields["component"][kind]} == set(spec.model_fields) - {
            "type",
            "file",
        }
    offered = {field["key"] for variant in fields["fluid"].values() for field in variant}
    assert offered == set(FluidSpec.model_fields) - {"frozen"} - {"model"} | {"stock"}


def test_a_broken_database_is_explained(client, store):
    store.path.write_text("not a database, but long enough to have a header " * 9)
    assert "not an srdb database" in client.get("/").text
    with pytest.raises(srdb.StoreError):
        listen(store, 0)


def test_a_stale_tab_deletes_no_job(client, store):
    srdb.save_job(store, support.job_text(name="Main"))
    assert client.post("/job/remove", json={"savedName": "Main", "original": "older"}).json["stale"]
    assert srdb.saved_jobs(store)


def test_no_request_opens_a_routes_file(client):
    support.write("survey.csv", "Chainage (m),Level (m)\n0,0\n300,12")
    route = {"type": "route", "file": "survey.csv"}
    document = document_of(support.job_text([*support.LINE[:3], route]))
    for path in ("results", "save", "download/html"):
        assert "Paste its points" in client.post(f"/job/{path}", json={"document": document}).text
    stocked = {"kind": "component", "name": "Main", "definition": route}
    assert "Paste its points" in client.post("/stock/save", json=stocked).text


def test_the_library_pages_and_its_flagged_filter_has_the_fits_flags(client, store):
    support.load(store, support.table(130))
    rough = "".join(
        f"Rough,{CATEGORY},4,10,{x},{y}\n" for x, y in enumerate((5, 9, 6, 12, 7, 14), 1)
    )
    support.load(store, f"{support.HEADER}\n{rough}")

    def names(query):
        return re.findall(r'/rheograms/\d+">(\w+)<', client.get(f"/?{query}").text)

    pages = [names(f"sort=ds_percent&order=down&search=S&page={n}") for n in (1, 2, 3)]
    assert [name for page in pages for name in page if name != "Rough"][:130] == [
        f"S{n}" for n in range(129, -1, -1)
    ]
    assert names("state=flagged") == ["Rough"]


def test_a_deleted_job_and_stock_item_come_back(client, store):
    saved = srdb.save_job(store, support.job_text(name="Main"))
    srdb.add_stock(store, "component", "Strainer", {"type": "fitting", "k": 2})
    seen = stamp_on(client, "/stock?kind=component&name=Strainer")
    answers = [
        client.post("/job/remove", json={"savedName": "Main", "original": saved.text}),
        client.post("/stock/remove", json={"kind": "component", "name": "Strainer", "stamp": seen}),
    ]
    assert not srdb.saved_jobs(store)
    for answer in answers:
        client.post("/undo", json={"undo": answer.json["undo"]})
    assert [(job.name, job.text) for job in srdb.saved_jobs(store)] == [("Main", saved.text)]
    assert srdb.stock(store, "component")[0].definition["k"] == 2


def test_every_link_of_the_manual_leads_to_a_heading_offline(client):
    for path in (support.ROOT / "docs").glob("*.md"):
        article = client.get(f"/help/{path.name}", follow_redirects=True).text.partition(
            "<article"
        )[2]
        assert "<h1" in article
        for name, anchor in re.findall(r'href="([^"#]*)#?([^"]*)"', article):
            target = client.get(f"/help/{name or path.name}", follow_redirects=True)
            assert target.status_code == 200, name
            assert not anchor or f'id="{anchor}"' in target.text, anchor


def test_a_sample_sheet_among_the_files_describes_them(client, store):
    files = {
        "samples.csv": "file,sample,category,DS (%),temperature,static yield stress (Pa)\n"
        f"run.csv,A,{CATEGORY},4,20,9\n",
        "run.csv": "Rate (1/s),Stress (Pa)\n1,2\n10,4\n100,9\n",
        "notes.txt": "Nothing here",
    }
    data = {
        "files": [(io.BytesIO(text.encode()), name) for name, text in files.items()],
        "details": json.dumps({"0.keep": True, "0.synthetic": True}),
    }
    assert "were not stored: notes.txt" in client.post("/upload/store", data=data).json["message"]
    (found,) = srdb.rheograms(store)
    assert (found.sample.name, found.sample.static_yield_stress, found.sample.synthetic) == (
        "A",
        9,
        True,
    )


def test_a_vane_test_does_not_widen_the_range_that_can_be_picked(client, filled):
    vane = {"sample": "V", "category": CATEGORY, "ds": "9", "temperature": "10"}
    assert "added" in client.post("/upload/typed", json=vane | {"static_yield_stress": "40"}).text
    assert [own.ds_range for own in srdb.categories(filled) if own.name == CATEGORY] == [(2, 8)]


def test_a_fluid_calibrated_in_a_case_takes_its_place_in_the_job(client, filled):
    cases = [{"name": "Thick", "ds": 5}]
    text = support.job_text(
        plant.MAIN, [support.WATER, {"category": CATEGORY, "ds": 4}], cases=cases
    )
    readings = {f"flow_{n}": str(n + 6) for n in range(3)}
    readings |= {f"pressure_{n}": f"{plant.gauge(plant.GIVEN, (n + 6) / 1e3)} Pa" for n in range(3)}
    sent = {"document": document_of(text), "case": "Thick", "calibration": readings, "name": "Ours"}
    assert client.post("/job/calibration/stock", json=sent).json["place"] == 1
