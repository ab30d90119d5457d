# Each target first makes .venv, and installs into it what that target needs.
PYTHON ?= python3
VENV ?= .venv
CONFIG ?= configs/sa_a15.yaml
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet

.PHONY: help install run reproduce-paper findings test test-quick lint benchmark schema

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-16s %s\n", $$1, $$2}' Makefile

install: $(VENV)/.gamo ## Install gamo into .venv

run: $(VENV)/.gamo ## Run CONFIG (configs/sa_a15.yaml unless you set it)
	$(BIN)/gamo run "$(CONFIG)"

reproduce-paper: $(VENV)/.gamo ## Recompute the paper into results/paper
	$(BIN)/gamo reproduce

findings: $(VENV)/.test ## Rerun docs/findings.md and redraw the figures
	grep '^gamo ' docs/findings.md | PATH="$(abspath $(BIN)):$$PATH" sh -e
	cp results/survey-5/scatter_sa.png docs/figures/survey.png
	$(BIN)/gamo locality --bits 4 --rep sb brg --plot docs/figures/encodings.png

test: $(VENV)/.test ## Run all the tests, or those that ARGS gives to pytest
	$(BIN)/python -m compileall -q gamo_cli  # or each process that a test starts may compile it again
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadgroup $(ARGS)

test-quick: ## Run the tests in tests/quick.txt, which touch every room in about a minute
	$(MAKE) test ARGS="--numprocesses 2 @tests/quick.txt"

lint: $(VENV)/.lint ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/.benchmark ## Measure speed and memory, as ratios
	$(BIN)/python benchmarks/run.py $(ONLY)

schema: $(VENV)/.gamo ## Regenerate docs/config.schema.json
	$(BIN)/gamo schema > docs/config.schema.json

$(VENV)/.gamo: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) 'pip>=25.1'
	$(INSTALL) --editable .
	touch $@

$(VENV)/.test: $(VENV)/.gamo
	$(INSTALL) --editable '.[dask,ioh]' --group test
	touch $@

$(VENV)/.lint $(VENV)/.benchmark: $(VENV)/.%: $(VENV)/.gamo
	$(INSTALL) --group $*
	touch $@
