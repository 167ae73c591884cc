PYTHON ?= python3
BIN := .venv/bin

.PHONY: lab site test lint

lab: .venv/installed
	$(BIN)/labs start

site: .venv/installed-site
	$(BIN)/python website/build.py

test: .venv/installed-dev
	$(BIN)/pytest -q -n 2 --dist loadfile
	$(BIN)/labs rerun

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/installed-site: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e ".[site]"
	touch $@ .venv/installed

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e ".[dev,site]"
	touch $@ .venv/installed .venv/installed-site
