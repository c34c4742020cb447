PYTHON ?= python3
BIN := .venv/bin
# Dozens of processes start, and each would compile every library again.
unexport PYTHONDONTWRITEBYTECODE
# The two workers keep both cores busy, and threads of BLAS would only wait for one.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal
# uv installs the tools in a fraction of pip's time. It does not read pip's settings, so pip is the fallback.
install = $(BIN)/uv pip install --quiet --python $(1)/bin/python $(2) \
	|| $(BIN)/python -m pip --python $(1)/bin/python install --quiet $(2)
OLDEST_TESTS := tests/analysis tests/figures/test_figures.py tests/reading/test_expression.py \
	tests/writing tests/reading/test_layouts.py

.PHONY: demo test quick lint chromium oldest site

demo: .venv/.demo
	$(BIN)/lagnet demo $(ARGS)

test: lint chromium
	$(PYTEST) $(ARGS)

# All that needs no browser or kernel.
quick: lint
	$(PYTEST) -m "not slow" $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/biome lint --error-on-warnings --no-errors-on-unmatched

site: .venv/.dev
	$(BIN)/python scripts/build_site.py $(LAGNET_EXECUTED)

# A quick part of the tests, on the lowest version of each dependency that pyproject.toml allows.
oldest: .venv/.dev
	$(PYTHON) -m venv --without-pip .venv-oldest
	$(BIN)/python scripts/lowest_versions.py > .venv-oldest/lowest.txt
	$(call install,.venv-oldest,--constraint .venv-oldest/lowest.txt --editable ".[tails]" pytest hypothesis)
	.venv-oldest/bin/pytest -q --disable-warnings $(OLDEST_TESTS)

chromium: .venv/.dev
	@sh scripts/ensure_chromium.sh $(BIN)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.demo: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[demo]"
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(call install,.venv,--editable ".[dev]")
	@touch $@
