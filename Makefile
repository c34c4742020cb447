PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint chromium

demo: .venv/.demo
	$(BIN)/lagnet demo $(ARGS)

test: lint chromium
	$(BIN)/pytest -q -n 2 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

chromium: .venv/.dev
	@sh scripts/ensure_chromium.sh $(BIN)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.demo .venv/.dev: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@
