PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: demo test axe lint bench windows windows-test windows-pins

demo: $(READY)
	$(BIN)/srdb demo

test: $(READY)
	$(BIN)/pytest -q -n auto

# Without axe-core, the accessibility tests are skipped.
axe: $(READY)
	npm install --silent --no-save --prefix .venv/axe axe-core@4

# mypy does not follow setuptools' package-dir, so links give it the installed names.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .venv/typed
	for name in cli data docs fitting; do ln -sfn ../../$$name .venv/typed/srdb_$$name; done
	MYPYPATH=.venv/typed $(BIN)/mypy -p srdb -p srdb_cli -p srdb_data -p srdb_fitting
	MYPYPATH=.venv/typed $(BIN)/mypy .ci/windows

# Compiled first, as an installed package is.
bench: $(READY)
	$(BIN)/python -m compileall -q srdb cli data fitting
	$(BIN)/python -m tests.benchmarks

# docs/windows.md says what these need.
windows: $(READY)
	$(BIN)/python .ci/windows/build.py

windows-test: windows
	$(BIN)/pytest -v tests/windows

windows-pins: $(READY)
	$(BIN)/python .ci/windows/fetching.py

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
