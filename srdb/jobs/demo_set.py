"""The demo's synthetic rheograms. The numbers describe no real sludge, or works."""

import csv
import io
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np

import srdb_data
from srdb.common.errors import InputError
from srdb.common.files import PathLike, write_whole
from srdb.common.messages import by_medium, sentences
from srdb.jobs.saving import save_job
from srdb.lab.describing import describe
from srdb.readers.lab.lab_file import read_content
from srdb.store.categories import categories
from srdb.store.handle import Store
from srdb.store.merging import merge
from srdb_fitting import water
from srdb_fitting.density import mixture_density

RHEOGRAMS, JOB, DATABASE = "synthetic-rheograms.csv", "job.toml", "demo.db"
_SEED = 2026
_WORKS = ("North", "South", "East", "West", "Central")  # four samples each
_ONE_SAMPLE_WORKS = "Harbour"
# The DS range; τy, K and n at 4% DS and 20 °C; and the power of DS% that stress follows.
_RECIPES = {
    "primary": ((2.0, 7.0), 3.5, 0.9, 0.45, 2.4),
    "activated": ((2.5, 7.0), 9.0, 2.2, 0.40, 2.7),
    "digested": ((2.0, 8.0), 3.0, 0.6, 0.52, 2.5),
}
_COLUMNS = (
    "sample category ds_percent temperature_c shear_rate_1_s shear_stress_pa site density_kg_m3 "
    "static_yield_stress_pa synthetic credit licence category_description pack_format"
)


def _rows() -> Iterator[list[object]]:
    random, rates = np.random.default_rng(_SEED), np.geomspace(1, 400, 18)
    for kind, (ds_range, tau_y, k, n, power) in _RECIPES.items():
        spread = np.geomspace(*ds_range, 4 * len(_WORKS)).round(1).tolist()
        samples = [*zip(cycle(_WORKS), spread), (_ONE_SAMPLE_WORKS, 4.5)]
        level = {works: random.lognormal(0, 0.2) for works in (*_WORKS, _ONE_SAMPLE_WORKS)}
        for number, (works, ds) in enumerate(samples, 1):
            strength = (ds / 4) ** power * level[works] * random.lognormal(0, 0.07)
            curve = tau_y * random.lognormal(0, 0.04) + k * rates**n
            details = [
                works,
                round(mixture_density(ds, 1500, 20) + random.normal(0, 1)),
                f"{1.4 * tau_y * strength * random.lognormal(0, 0.08):.3g}",
                *(
                    "yes",
                    "srdb's seeded generator",
                    "MIT",
                    f"Synthetic {kind} sludge, for the demo",
                    1,
                ),
            ]
            for temperature in (10, 20, 30) if number % 5 == 0 else (20,):
                warmth = water.viscosity(temperature) / water.viscosity(20)
                stresses = curve * strength * warmth * random.lognormal(0, 0.015, rates.size)
                for rate, stress in zip(rates, stresses, strict=True):
                    point = f"{rate:.4g}", f"{stress:.4g}"
                    yield [
                        f"synthetic-{kind}-{number:02}",
                        f"demo/{kind}",
                        ds,
                        temperature,
                        *point,
                        *details,
                    ]


def demo_rheograms() -> str:
    """The set as a pack, which brings its three categories with it."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_COLUMNS.split(), *_rows()])
    return text.getvalue()


def write_demo(folder: PathLike) -> Path:
    """Write the demo's input files: synthetic rheograms, and two jobs.

    Args:
        folder: A new or empty folder, or one that the demo made before.

    Returns:
        The folder's path.

    >>> (srdb.write_demo("trial") / "job.toml").is_file()
    True
    """
    path = Path(folder)
    files = {
        RHEOGRAMS: demo_rheograms(),
        JOB: srdb_data.text("demo-job.toml"),
        "latrine.toml": srdb_data.text("demo-latrine-job.toml"),
    }
    try:
        path.mkdir(parents=True, exist_ok=True)
        kept = [
            name
            for name, text in files.items()
            if (path / name).is_file() and (path / name).read_bytes() == text.encode()
        ]
        in_use = any(path.iterdir())
    except OSError as error:
        raise InputError(f"{path}: This cannot be the demo's folder ({error.strerror}).") from None
    if in_use and len(kept) < len(files):
        raise InputError(
            sentences(
                f"{path}: This folder holds files that are not the demo's own, or are an earlier "
                "version's.",
                by_medium("Name a new folder: srdb demo FOLDER", ""),
            )
        )
    for name, text in files.items():
        write_whole(path / name, text)
    return path


def fill_demo(store: Store) -> None:
    """Put the rheograms and the job into a database that is kept for them, unless it holds some."""
    if not any(category.own_samples for category in categories(store)):
        file = read_content(demo_rheograms().encode(), RHEOGRAMS)
        merge(store, [describe(file, [{}] * len(file.curves))])
        save_job(store, srdb_data.text("demo-job.toml"), replace=True)
