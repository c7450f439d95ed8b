"""Every message in the source, shown for terminal, page and report, in SI and in US units."""

import ast
import copy
import json
import re

import pytest

import srdb
from srdb.common.errors import NOTE, Notice, about
from srdb.common.messages import (
    KINDS,
    SETTINGS,
    Span,
    by_medium,
    fields_of,
    from_data,
    remedy,
    render,
    say,
    sentences,
    to_data,
)
from srdb.reports.view import View
from tests import messages
from tests.support import CATEGORY, ROOT, job_text, write

SOURCES = sorted([*(ROOT / "srdb").rglob("*.py"), *(ROOT / "fitting").rglob("*.py")])
# These hold a script's own arguments, the hints in a form's fields, and SQL.
NO_MESSAGES = ("shortcut.py", "fields.py", "schema.py")


def called(node):
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else None


def with_made_up_values(template):
    names = {name: spec for _, name, spec in fields_of(template) if name}
    values = {name: 12.5 if spec else "word" for name, spec in names.items() if "." not in name}
    return say(template, **values)


def texts_in(path):
    """Each sentence that the file writes out, with made-up values in its fields."""
    tree, done = ast.parse(path.read_text(encoding="utf-8")), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr):
            done.add(id(node.value))  # a docstring
        if called(node) == "by_medium":
            done |= {id(own) for own in ast.walk(node.args[0])}  # it is for the terminal alone
        if id(node) in done:
            continue
        if called(node) in ("say", "remedy") and isinstance(node.args[0], ast.Constant):
            done.add(id(node.args[0]))
            template = node.args[0].value
            wanted = {name for _, name, _ in fields_of(template) if name and "." not in name}
            given = {own.arg for own in node.keywords}
            assert None in given or wanted == given, f"line {node.lineno} has the wrong values"
            yield with_made_up_values(template)
        elif isinstance(node, ast.JoinedStr):
            done |= {id(own) for own in node.values}
            yield "".join(
                own.value if isinstance(own, ast.Constant) else "1" for own in node.values
            )
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def is_prose(text):
    has_words = re.search(r"(^|\s)[A-Z(]|[.,:]( |$)|\d |--", text) and (" " in text or "--" in text)
    is_list_of_keys = re.fullmatch(r"[a-z0-9_ ]+_[a-z0-9_ ]+", text)
    return (
        has_words
        and not is_list_of_keys
        and not re.search(r"\b(SELECT|UPDATE|DELETE|INSERT|ORDER BY|AND|OR)\b", text)
    )


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_no_flag_on_a_page_and_no_si_figure_in_us_units(path):
    texts = [] if path.name in NO_MESSAGES else filter(is_prose, texts_in(path))
    assert not [fault for text in texts for fault in messages.faults(text)[:1]]


def test_the_search_finds_the_messages_and_would_find_a_fault():
    templates = [text for path in SOURCES for text in texts_in(path) if hasattr(text, "template")]
    assert len(templates) > 250
    for text in templates:
        for _, name, spec in fields_of(text.template):
            kind = spec.partition(".")[0]
            is_setting = name and name.partition(".")[0] in SETTINGS
            assert is_setting or not re.fullmatch("[a-z_]{3,}", kind) or kind in (*KINDS, "number")
    for bad in ("Give --density.", "Add its motor_power.", "It needs 3 m."):
        assert messages.faults(bad)


ADVICE = sentences(
    say("'DN 150 mm' takes {head:length} at {flow:flow.3}.", head=Span(1.45, 3), flow=0.02),
    remedy("Give {key.damped:true}, or {flag.for_site}."),
)


@pytest.mark.parametrize(
    ("medium", "units", "shown"),
    [
        ("terminal", "si", "1.45 to 3 m at 20 l/s. Give damped = true, or --for-site."),
        ("page", "si", "1.45 to 3 m at 20 l/s. Give 'Damped' set to true, or 'For site'."),
        ("report", "us", "4.757 to 9.843 ft at 317 gpm."),
    ],
)
def test_each_medium_has_its_own_words(medium, units, shown):
    kept = from_data(json.loads(json.dumps(to_data(ADVICE))))
    for text in (ADVICE, kept, copy.deepcopy(ADVICE)):
        assert render(text, medium, units) == f"'DN 150 mm' takes {shown}"


def test_a_difference_of_temperature_has_no_offset():
    text = say("{rise:temperature_change} from {start:temperature}", rise=10, start=10)
    assert render(text, units="us") == "18 °F from 50 °F"


def test_a_refusal_keeps_its_template_under_its_subject():
    with pytest.raises(srdb.InputError) as refusal, about("job.toml"):
        raise srdb.InputError(by_medium("Run `srdb list`.", "Open the Library."))
    assert render(refusal.value, "page") == "job.toml: Open the Library."


def test_a_notice_is_made_as_it_always_was():
    notice = srdb.Notice("mine", "Some words.")
    assert (notice.message, notice.grade) == ("Some words.", "caution")


def test_one_matter_is_said_once_with_the_range_of_its_figures():
    rows = [{"warnings": [Notice("low", say("It is {head:length}.", head=h))]} for h in (2.0, 5.0)]
    assert [str(warning) for warning in View("", rows, ()).warnings] == ["It is 2 to 5 m."]


def test_notes_are_counted_until_they_are_asked_for(run):
    write(
        "job.toml", job_text([{"type": "pipe", "diameter": 150, "length": 5, "rise": -1}], pumps=())
    )
    quiet, verbose = (run(f"analyse job.toml {flag}").stderr for flag in ("", "--verbose"))
    assert ("Note [" in quiet, "--verbose shows" in quiet) == (False, True)
    assert "Note [no-inlet-tank]" in verbose
    grades = {own["code"]: own["grade"] for own in run.json("analyse job.toml")[0]["warnings"]}
    assert grades["no-inlet-tank"] == NOTE


def test_a_saved_pick_keeps_the_grades_and_templates_of_its_warnings(filled):
    picked = srdb.pick(filled, CATEGORY, ds=4)
    srdb.save_pick(filled, "Kept", picked)
    kept = next(item for item in srdb.stock(filled) if item.name == "Kept").warnings
    shown = [
        [(n.grade, render(n.message, "page", "us")) for n in own] for own in (picked.warnings, kept)
    ]
    assert shown[0] == shown[1]
    assert any("68 °F" in text for _, text in shown[1])
