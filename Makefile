# Each target installs what it needs into .venv. Only `proofs` needs more than Python: Coq and OCaml.

PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs proofs clean
.SECONDARY:

demo: .venv/base.installed
	$(BIN)/fibers find example:paper-typed

test: .venv/test.installed
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

lint: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict

docs: .venv/docs.installed
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

proofs:
	$(MAKE) -C proofs

clean:
	rm -rf .venv site dist
	$(MAKE) -C proofs clean

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/base.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/%.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
