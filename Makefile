PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
VENV := .venv/made
USABLE := .venv/usable
READY := .venv/installed
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt --editable
# Only the modules that are used get compiled, on first use, so the result must be kept.
unexport PYTHONDONTWRITEBYTECODE
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

.PHONY: demo test test-slow test-spark test-longer r-results bench lint lint-python lint-sql install

demo: $(USABLE)
	$(BIN)/cpue demo demo

test: lint
	$(PYTEST)

test-slow: $(READY)
	$(PYTEST) -m slow

test-spark: $(READY)-spark
	$(BIN)/pytest -q -m spark tests/test_spark.py

# Together, so that the slow tests run beside Spark's.
test-longer: $(READY)-spark
	$(PYTEST) -m "slow or spark"

# Needs R, with MASS, statmod, lme4, glmmTMB and mgcv. The tests read what it stores, and need no R.
r-results:
	cd tests/against_r && Rscript fit.R

bench: $(READY)-bench
	$(BIN)/python -m benchmarks

lint: $(READY)
	$(MAKE) --jobs 2 lint-python lint-sql

lint-python:
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

lint-sql:
	$(BIN)/sqlfluff lint dbt_project/models dbt_project/tests
	$(BIN)/sqlfluff lint --templater raw sql

install: $(READY)

$(VENV):
	@$(PYTHON) -c "import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 14) else 'cpue needs Python 3.11, 3.12 or 3.13: set PYTHON')"
	$(PYTHON) -m venv .venv
	@touch $@

# The demo does without the tools for testing, which take a while to install.
$(USABLE): pyproject.toml constraints.txt | $(VENV)
	$(INSTALL) .
	@touch $@

$(READY): pyproject.toml constraints.txt | $(VENV)
	$(INSTALL) ".[dev]"
	@touch $@ $(USABLE)

$(READY)-%: $(READY)
	$(INSTALL) ".[$*]"
	@touch $@
