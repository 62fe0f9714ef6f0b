PYTHON ?= python3
BIN := .venv/bin
# The tests start the command many times, and each start would compile the sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint

demo: .venv/installed
	$(BIN)/mmrlrp demo --out out/demo

# The first line compiles the kernels once, so that the test workers do not each do it.
test: .venv/installed-dev
	$(BIN)/python -c "import mmrlrp; mmrlrp.solve(mmrlrp.read('plain'), generations=0, notice=print)"
	$(BIN)/pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
