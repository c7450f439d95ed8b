"""Each public function says what it takes and gives, with an example that runs."""

import doctest
import inspect
import re
import shutil

import pytest

import srdb

FUNCTIONS = [name for name in srdb.__all__ if inspect.isfunction(getattr(srdb, name))]


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory):
    folder = srdb.write_demo(tmp_path_factory.mktemp("demo"))
    srdb.load(srdb.Store(folder / "sludge.db"), folder / "synthetic-rheograms.csv")
    return folder


@pytest.mark.parametrize("name", FUNCTIONS)
def test_its_docstring_is_whole_and_true(name, demo_folder, tmp_path):
    """The example runs after `import srdb`, beside the demo's files, with its rheograms loaded."""
    function = getattr(srdb, name)
    text, signature = inspect.getdoc(function) or "", inspect.signature(function)
    described = re.findall(r"(?m)^    \**(\w+):", text.partition("Args:")[2])
    assert [own for own in signature.parameters if own not in described] == []
    assert "Returns:" in text or signature.return_annotation in (None, "None")
    shutil.copytree(demo_folder, tmp_path, dirs_exist_ok=True)
    example = doctest.DocTestParser().get_doctest(text, {"srdb": srdb}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_types_in_its_signature_are_public(name):
    written = str(inspect.signature(getattr(srdb, name)))
    named = set(re.findall(r"srdb[\w.]*\.([A-Z]\w+)", written))
    named |= {
        own for quoted in re.findall(r"-> '(.*)'", written) for own in re.findall(r"\w+", quoted)
    }
    assert named <= set(srdb.__all__)
