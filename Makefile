PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps

# The tests start Python hundreds of times, and without its bytecode each start takes twice as long.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-lowest lint programs docs benchmark-tools lock

# `make demo MODEL=taxicab` runs another model.
demo: .venv/runtime.installed
	$(BIN)/nextrep demo $(MODEL)

# Many tests wait for a server or a simulator, so two cores keep three processes busy.
TEST_PROCESSES ?= $(shell $(PYTHON) -c 'import os; print(min(6, (os.cpu_count() or 1) + 1))')
test: .venv/test.installed
	$(MAKE) --no-print-directory --jobs 2 --output-sync lint programs
	$(BIN)/pytest --numprocesses $(TEST_PROCESSES) --dist worksteal

# Fetches the browser and the other programs that the tests run, if the machine lacks them.
programs: .venv/test.installed
	$(BIN)/python tests/get_browser.py
	$(BIN)/python -m tests.get_programs

# The built package on the lowest versions that pyproject.toml allows, with nothing else on the PATH.
# It runs first with no extra, and then with all of them, on the tests that lean most on libraries.
LOWEST := $(CURDIR)/.venv/lowest
ADD_TO_LOWEST := $(BIN)/uv pip install --quiet --python "$(LOWEST)"
TEST_LOWEST := PATH="$(LOWEST)/bin" pytest --quiet -p no:cacheprovider
test-lowest: .venv/test.installed
	$(BIN)/python -m tests.get_programs
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python "$(LOWEST)"
	$(ADD_TO_LOWEST) --resolution lowest-direct --requirement pyproject.toml
	$(ADD_TO_LOWEST) --no-deps --reinstall .
	$(ADD_TO_LOWEST) -c requirements/test.txt pytest pytest-timeout
	$(TEST_LOWEST) tests/deploy/bare_install.py
	$(ADD_TO_LOWEST) --resolution lowest-direct --requirement pyproject.toml --all-extras
	$(ADD_TO_LOWEST) -c requirements/test.txt hypothesis openpyxl
	$(TEST_LOWEST) @tests/deploy/lowest_versions.txt

lint: .venv/test.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the parts of docs/reference that come from the code.
docs: .venv/test.installed
	$(BIN)/python -m tests.manual.generate

# The peers that the scripts in benchmarks/ measure against.
benchmark-tools: .venv/benchmarks.installed

# Pins the dependencies of pyproject.toml. `make lock UPGRADE=--upgrade` moves them all on.
LOCK := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-header --no-annotate $(UPGRADE)
lock: .venv/test.installed
	$(LOCK) --all-extras --group test --group benchmarks --output-file requirements/benchmarks.txt
	$(LOCK) --all-extras --group test -c requirements/benchmarks.txt -o requirements/test.txt
	$(LOCK) --extra postgres -c requirements/benchmarks.txt -o requirements/runtime.txt

# The tests use a small part of their packages, and compiling the rest would take two minutes.
.venv/test.installed: PIP += --no-compile

.venv/%.installed: requirements/%.txt pyproject.toml | $(BIN)/python
	@echo "Installing the pinned dependencies into .venv"
	$(PIP) --requirement $<
	$(PIP) --editable .
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "nextrep needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv
