# Needs only Python 3.11 or later. Everything is installed into .venv.
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
PORT ?= 8000
VENV ?= .venv
BIN := $(VENV)/bin
IN_PARALLEL := --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
# The tests start Python many times, and without bytecode each start would compile sisapp again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo test test-lowest lint

help:
	@echo "make demo [PORT=8000]   install, load the demo and serve it"
	@echo "make test [ARGS=...]    install and run the tests; ARGS go to pytest"
	@echo "make test-lowest        run the quick tests on the lowest versions that are allowed"
	@echo "make lint               style, types, layers, migrations and the API schema"

demo: $(VENV)/.installed
	SISAPP_DATA_DIR="$${SISAPP_DATA_DIR:-$(CURDIR)/.demo}" DATABASE_URL= REDIS_URL= \
		$(BIN)/sisapp serve --demo --port $(PORT)

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest $(IN_PARALLEL) $(ARGS)

# uv chooses the versions, and the tests' own tools are the newest that fit them.
LOWEST ?= $(VENV)/lowest
test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/bin/uv pip compile pyproject.toml --quiet --python $(LOWEST)/bin/python --no-deps \
		--extra postgres --extra oidc --resolution lowest-direct --output-file $(LOWEST)/pins.txt \
		--upgrade
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(LOWEST)/pins.txt --editable ".[test]"
	$(LOWEST)/bin/python -m pytest $(IN_PARALLEL) -m "not services and not browser" $(ARGS)

lint: export SISAPP_DATA_DIR = $(abspath $(VENV))/lint-data
lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/sisapp makemigrations --check --dry-run
	$(BIN)/sisapp spectacular --validate --fail-on-warn --file /dev/null

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later is needed. Name it with PYTHON=." >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@ $(VENV)/.installed
