PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint examples setup

demo: setup
	$(BIN)/netgen check circuits/*.toml
	@echo "Open the reports in a browser:"
	@for page in ngspice_runs/*/report.html; do echo "  $(CURDIR)/$$page"; done

test: setup
	@sh scripts/system.sh program
	$(BIN)/python -m pytest -q -n auto

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Rewrites the netlists that are committed under ngspice_runs/.
examples: setup
	$(BIN)/netgen build circuits/*.toml

setup: .venv/installed
	@sh scripts/system.sh library

.venv/installed: pyproject.toml
	@PYTHON="$(PYTHON)" sh scripts/system.sh venv
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@
