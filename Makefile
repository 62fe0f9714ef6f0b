PYTHON ?= python3
BIN := .venv/bin
LOWEST ?= .venv-lowest
# Compiling every module of every library takes pip longer than installing them, and few are ever imported.
INSTALL := install --quiet --no-compile
# The tests start the command many times, and each start would compile the sources again.
unexport PYTHONDONTWRITEBYTECODE

compile = $(1)/python -c "import mmrlrp; mmrlrp.solve(mmrlrp.read('$(2)'), generations=0, notice=print)"
# The first lines compile the kernels once, with and without field rules, so that the workers do not each do it.
# `worksteal` starts the workers in different folders, so that they seldom compile the other kernels both at once.
define run_tests
$(call compile,$(1),plain)
$(call compile,$(1),clinics)
$(1)/pytest -q -n auto --dist worksteal $(2)
endef

.PHONY: demo quick test test-lowest lint

demo: .venv/installed
	$(BIN)/mmrlrp demo --out out/demo

test: .venv/installed-dev
	$(call run_tests,$(BIN))

quick: .venv/installed-dev
	$(call run_tests,$(BIN),-m "not slow")

# Every "name>=version" of pyproject.toml at exactly that version. Its Numba keeps its kernels apart.
test-lowest: export NUMBA_CACHE_DIR = $(abspath $(LOWEST))/kernels
test-lowest: $(LOWEST)/installed
	$(call run_tests,$(LOWEST)/bin)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/pyright --pythonpath $(BIN)/python

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip $(INSTALL) --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip $(INSTALL) --editable '.[dev]'
	touch $@ .venv/installed

$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv $(LOWEST)
	sed -n '/^dependencies/,/^\[project.scripts/p' $< | grep -oE '[A-Za-z0-9_.-]+>=[0-9.]+' | sed 's/>=/==/' > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/pip $(INSTALL) --constraint $(LOWEST)/lowest.txt --editable '.[dev]'
	touch $@
