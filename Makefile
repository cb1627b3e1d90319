PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e

.PHONY: run test proofs docs lint bench tools

run: .venv/has-core
	$(BIN)/ctg verify

test: .venv/has-test
	$(BIN)/python -m pytest -n auto --dist worksteal

# This one needs Coq: apt install coq, or brew install coq.
proofs: .venv/has-core
	$(BIN)/python -m proofs_check.coq

# Every warning, such as a broken link, is an error.
docs: .venv/has-docs
	rm -rf build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site . build/site
	@echo "Open build/site/index.html"

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# make bench FILES="rides.csv other.csv" STREETS="my-town" adds your own games and trips to the generated ones.
bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(FILES) $(addprefix --streets=,$(STREETS))

# Installs at once all that test, lint, docs and proofs need, so that those can then run side by side.
tools: | $(BIN)/python
	$(INSTALL) ".[test,lint,docs]"
	@touch .venv/has-core .venv/has-test .venv/has-lint .venv/has-docs

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 15) else "ctg needs Python 3.11 to 3.14: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/has-core: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	@touch $@
