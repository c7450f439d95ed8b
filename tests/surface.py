"""The public surface. `python -m tests.surface` adds what is new to the pin.

A parameter is pinned with its position (@), and whether it has a default (=).
"""

import contextlib
import dataclasses
import inspect
import itertools
import json
import tempfile
import typing

import click
from click.testing import CliRunner

import srdb
from srdb.common.documents import keys_of
from srdb.jobs.cases import CaseSpec
from srdb.jobs.component_specs import COMPONENT_SPECS
from srdb.jobs.document import JobSpec
from srdb.jobs.fluid_spec import FluidSpec
from srdb.jobs.network import specs as network
from srdb.jobs.pump_spec import PumpSpec
from srdb.jobs.study_specs import STUDY_SPECS
from srdb.store.correlation_file import CorrelationSpec, Relation
from srdb.web.app import create_app
from srdb_cli.main import main
from tests.support import CASES, ROOT, words_of

PIN = ROOT / "tests" / "released" / "surface.txt"
_RUNS = (
    *(
        "load synthetic-rheograms.csv",
        "read synthetic-rheograms.csv",
        "list",
        "show 1",
        "categories",
    ),
    *("fit --sample synthetic-primary-01", "correlate demo/primary", "pick demo/primary --ds 4"),
    *("validate demo/primary", "temperature demo/primary", "compare demo/primary demo/digested"),
    *(
        "compare --all",
        "pipe --fluid water --flow 9 --diameter 99 --length 9",
        "stock list",
        "job list",
    ),
    *(
        f"{name} job.toml"
        for name in ("analyse", "duty", "profile", "size", "speed", "thickest", "spread", "check")
    ),
    f"surge {CASES}/surge/vessel.toml",
    *("size --pumps job.toml", "sweep job.toml --vary flow=9", f"doser {CASES}/orifice-doser.toml"),
    "calibrate job.toml --reading 9 3bar --reading 10 3bar --reading 11 3bar",
    f"network {CASES}/design/station.toml",
    f"network --nodes {CASES}/design/ring.toml",
    f"vacuum {CASES}/vacuum-suction.toml --tank-volume 1",
)


def _parameters(name, function):
    for place, found in enumerate(inspect.signature(function).parameters.values()):
        if not found.name.startswith("_"):
            where = f"@{place}" if found.kind == found.POSITIONAL_OR_KEYWORD else ""
            yield (
                f"python {name}()",
                f"{found.name}{where}{'=' * (found.default is not found.empty)}",
            )


def _python():
    for name in srdb.__all__:
        value = getattr(srdb, name)
        yield "python", name
        if inspect.isfunction(value) or name in (
            "Store",
            "Fluid",
            "Pump",
            "Curve",
            "Sample",
            "Costs",
            "PickSettings",
            "ReadOptions",
            "LogOptions",
            "PlantLog",
        ):
            yield from _parameters(name, value)
        returned = getattr(value, "__annotations__", {}).get("return")
        for kind in filter(dataclasses.is_dataclass, (value, returned, *typing.get_args(returned))):
            for member in {*vars(kind), *(field.name for field in dataclasses.fields(kind))}:
                if not member.startswith("_"):
                    yield f"python {kind.__name__}", member


def commands(command=main, path="srdb"):
    yield path, command
    for name, child in getattr(command, "commands", {}).items():
        yield from commands(child, f"{path} {name}")


def _flags():
    for path, command in commands():
        yield "commands", path.replace(" ", ".")
        for option in (found for found in command.params if isinstance(found, click.Option)):
            yield from ((path, flag) for flag in option.opts)


def _json_keys():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(srdb.write_demo(folder)):
        srdb.save_job(srdb.Store("sludge.db"), (CASES / "transfer-main.toml").read_text())
        for line in _RUNS:
            result = CliRunner().invoke(
                main, [*words_of(line), "--json", "--db", "sludge.db"], catch_exceptions=False
            )
            name, row = (
                " ".join(w for w in line.split()[:2] if w.strip("-").isalpha()),
                json.loads(result.stdout)[0],
            )
            yield from ((f"json {name}", key) for key in row)
            for part in ("components", "stations"):
                yield from ((f"json {name}", f"{part}.{key}") for key in row.get(part, [{}])[0])


def surface():
    specs = {
        "job": JobSpec,
        "fluid": FluidSpec,
        "cases": CaseSpec,
        "pumps": PumpSpec,
        "correlation": CorrelationSpec,
        "relation": Relation,
        "network": network.NetworkSpec,
        "tanks": network.TankSpec,
        "junctions": network.JunctionSpec,
        "lines": network.LineSpec,
        "network.cases": network.NetworkCase,
    }
    specs |= COMPONENT_SPECS | {f"studies.{name}": spec for name, spec in STUDY_SPECS.items()}
    keys = ((f"toml {name}", key) for name, spec in specs.items() for key in keys_of(spec))
    routes = (
        ("routes", rule.rule.replace(" ", ""))
        for rule in create_app(srdb.Store()).url_map.iter_rules()
    )
    return {*_python(), *_flags(), *_json_keys(), *keys, *routes}


def pinned():
    lines = (line.split(": ", 1) for line in PIN.read_text().splitlines())
    return {(subject, name) for subject, names in lines for name in names.split()}


if __name__ == "__main__":
    groups = itertools.groupby(sorted(pinned() | surface()), key=lambda promise: promise[0])
    PIN.write_text(
        "".join(f"{subject}: {' '.join(name for _, name in names)}\n" for subject, names in groups)
    )
