PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps

.PHONY: demo test lint benchmark-tools lock

# `make demo MODEL=taxicab` runs another model.
demo: .venv/runtime.installed
	$(BIN)/nextrep demo $(MODEL)

test: lint
	$(BIN)/python tests/get_browser.py
	$(BIN)/python -m tests.get_programs
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/test.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The peers that the scripts in benchmarks/ measure against.
benchmark-tools: .venv/benchmarks.installed

# Pins the dependencies of pyproject.toml. `make lock UPGRADE=--upgrade` moves them all on.
LOCK := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-header --no-annotate $(UPGRADE)
lock: .venv/test.installed
	$(LOCK) --all-extras --group test --group benchmarks --output-file requirements/benchmarks.txt
	$(LOCK) --all-extras --group test -c requirements/benchmarks.txt -o requirements/test.txt
	$(LOCK) --extra postgres -c requirements/benchmarks.txt -o requirements/runtime.txt

.venv/%.installed: requirements/%.txt pyproject.toml | $(BIN)/python
	@echo "Installing the pinned dependencies into .venv"
	$(PIP) --requirement $<
	$(PIP) --editable .
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "nextrep needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv
