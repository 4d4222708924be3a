PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test fuzz lint docs bench

demo: $(VENV)/.installed
	$(BIN)/jointlab run sample_data --db demo/jointlab.db --out demo/datasets

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses auto --dist worksteal

fuzz: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses auto --dist worksteal tests/fuzz/fuzz_service.py

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed
	$(BIN)/python -m benchmarks.speed

docs: $(VENV)/.installed-dev
	$(BIN)/python -m docs.write_reference

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q src
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	$(BIN)/python -m compileall -q src
	touch $@ $(VENV)/.installed
