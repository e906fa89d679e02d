PYTHON ?= $(shell sh scripts/python.sh)
BIN := .venv/bin
DEMO := ferrite_on_tube chamber buck_ringing flyback
# The tests start Python often, and nothing was compiled when it was installed.
PYTEST := env -u PYTHONDONTWRITEBYTECODE $(BIN)/python -m pytest -q -n auto --dist worksteal

.PHONY: demo test test-long lint examples setup

demo: setup
	$(BIN)/netgen check $(DEMO:%=circuits/%.toml)
	@echo "Open the reports in a browser:"
	@for name in $(DEMO); do echo "  $(CURDIR)/ngspice_runs/$$name/report.html"; done

test: setup
	@sh scripts/system.sh tools
	$(PYTEST) -m "not long"

test-long: setup
	@sh scripts/system.sh tools
	$(PYTEST) -m long

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Rewrites what is generated and committed: ngspice_runs/ and docs/reference/.
examples: setup
	rm -f ngspice_runs/*/*.lib ngspice_runs/*/*.cir
	$(BIN)/netgen build circuits/*.toml
	$(BIN)/python scripts/reference.py

setup: .venv/installed
	@sh scripts/system.sh library

.venv/installed: pyproject.toml
	@PYTHON="$(PYTHON)" sh scripts/system.sh venv
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check --editable ".[dev]"
	@touch $@
