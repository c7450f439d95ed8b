"""Each limit is refused under a 2 GB cap on memory."""

import io
import os
import zipfile

import pytest
import xlsxwriter

from tests.readers.layouts import LAYOUTS
from tests.support import CASES, HEADER, ON_WINDOWS, job_text, process, write

SHEET = b"<worksheet><sheetData>%s</sheetData></worksheet>"


def altered_workbook(chunks, original=LAYOUTS["rheowin-xlsx"]):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(original)) as source,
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


def long_shared_string():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.add_worksheet().write_string(0, 0, "x" * 32_000)
    cells = b"".join(
        b'<row r="%d"><c r="A%d" t="s"><v>0</v></c></row>' % (n, n) for n in range(1, 300_001)
    )
    return altered_workbook(lambda _: [SHEET % cells], content.getvalue())


def no_references(_):
    """One very wide row, and then very many narrow ones."""
    cell = b"<c><v>1</v></c>"
    return [SHEET % (b"<row>%s</row>" % (cell * 16_000) + b"<row>%s</row>" % cell * 100_000)]


LIMITS = {
    "very long text": lambda: ("read", write("a.xlsx", long_shared_string())),
    "A sheet spans": lambda: ("read", write("a.xlsx", altered_workbook(no_references))),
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
    if ON_WINDOWS:  # it has no such cap, so only the refusal is tested
        return process(*arguments, timeout=120, encoding="utf-8")
    import resource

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
