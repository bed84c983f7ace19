# Each target installs what it needs into .venv first.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
ANOTHER := Install Python 3.11 or later, and name it, as in: make $(MAKECMDGOALS) PYTHON=python3.12

.PHONY: lab quick test lint book bench

lab: .venv/.lab
	$(BIN)/ptc-teach lab course $(FLAGS)

quick: .venv/.all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	PTC_EXAMPLES=10 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses 2 \
		--dist worksteal -m "not slow and not install" --ignore-glob="*.ipynb" \
		--ignore=tests/browser --ignore=tests/course/test_chapters.py $(FLAGS)

test: .venv/.all
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(FLAGS)

lint: .venv/.all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

book: .venv/.all
	rm -rf book/_build
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter-book build . --config book/_config.yml \
		--toc book/_toc.yml --path-output book --warningiserror

bench: .venv/.all
	$(BIN)/python -m benchmarks $(FLAGS)

# The target is pip, for an attempt that failed halfway leaves a python without it.
$(BIN)/pip:
	@$(PYTHON) -c pass 2>/dev/null || { echo "Cannot run $(PYTHON). $(ANOTHER)" >&2; exit 1; }
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "$$($(PYTHON) --version 2>&1) is too old. $(ANOTHER)" >&2; exit 1; }
	@$(PYTHON) -c 'import ensurepip, venv' 2>/dev/null || { echo "$(PYTHON) cannot make an" \
		"environment. On Debian and Ubuntu, first run: sudo apt install python3-venv" >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.lab: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv. The first time, this takes a minute or two."
	$(INSTALL) .
	@touch $@

.venv/.all: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv, with the tools. The first time, this takes a few minutes."
	$(INSTALL) ".[test,book,dask]"
	@touch $@ .venv/.lab
