"""Each limit is refused under a 2 GB cap on memory."""

import io
import os
import zipfile

import pytest

from tests.readers.layouts import LAYOUTS
from tests.support import CASES, HEADER, job_text, process, write

resource = pytest.importorskip("resource", reason="the memory cap needs POSIX")


def altered_workbook(chunks):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(LAYOUTS["rheowin-xlsx"])) as source,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            with target.open(name, "w") as file:
                file.writelines(
                    chunks(source.read(name)) if "worksheets/sheet" in name else [source.read(name)]
                )
    return content.getvalue()


def large_file():
    os.truncate(write("large.csv", ""), 100_000_001)
    return "read", "large.csv"


def far_cell(xml):
    return [
        xml.replace(
            b"</sheetData>", b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
        )
    ]


LIMITS = {
    "100 MB": large_file,
    "2,000,000 points": lambda: (
        "load",
        write("a.csv", f"{HEADER}\n" + "A,a/b,4,9,1,2\n" * 2_000_001),
    ),
    "500 MB": lambda: (
        "read",
        write("a.xlsx", altered_workbook(lambda xml: [xml, *[b" " * 10**6] * 501])),
    ),
    "15,000,000 cells": lambda: ("read", write("a.xlsx", altered_workbook(far_cell))),
    "limit of 5,000": lambda: (
        "duty",
        write(
            "job.toml",
            "components = ["
            + '{type="pipe",length=1},' * 5001
            + "]\n"
            + job_text([]).replace("components = []", ""),
        ),
    ),
    "100,000 cases": lambda: (
        "sweep",
        CASES / "transfer-main.toml",
        "--vary",
        "flow=1:400:1",
        "--vary",
        "diameter=100:350:1",
    ),
}


def capped(*arguments):
    # Each BLAS thread reserves address space, which the cap would count.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return process(
        *arguments,
        env=environment,
        timeout=120,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
    )


@pytest.mark.parametrize("limit", LIMITS)
def test_a_limit_is_refused_by_name(limit):
    done = capped(*LIMITS[limit]())
    assert done.returncode == 1
    assert limit in done.stderr


def test_a_sheet_that_only_claims_to_be_huge_is_refused():
    def claim(xml):
        start = xml.index(b'<dimension ref="') + 16
        return [xml[:start] + b"A1:XFD1048576" + xml[xml.index(b'"', start) :]]

    done = capped("read", write("a.xlsx", altered_workbook(claim)))
    assert done.returncode == 1
    assert "cells" in done.stderr
