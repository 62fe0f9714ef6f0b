PYTHON ?= python3
BIN := .venv/bin
# The tests start the command many times, and each start would compile the sources again.
unexport PYTHONDONTWRITEBYTECODE

compile = $(BIN)/python -c "import mmrlrp; mmrlrp.solve(mmrlrp.read('$(1)'), generations=0, notice=print)"

.PHONY: demo test lint

demo: .venv/installed
	$(BIN)/mmrlrp demo --out out/demo

# The first lines compile the kernels once, with and without field rules, so that the workers do not each do it.
test: .venv/installed-dev
	$(call compile,plain)
	$(call compile,clinics)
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
