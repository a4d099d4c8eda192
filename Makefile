PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test lint lowest reports notebooks bench

verify: .venv/base.stamp
	$(BIN)/symbolic verify

# Each worker process would compile the package anew where Python may not cache that.
test: .venv/test.stamp
	$(BIN)/python -m compileall -q symbolic
	$(BIN)/pytest -n auto

lint: .venv/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Runs the README's examples at the lowest declared versions, in a temporary environment.
lowest:
	$(PYTHON) .ci/lowest.py

# Writes the generated reports in derivations/ again.
reports: .venv/base.stamp
	set -e; for folder in derivations/*/; do \
		rm -rf $${folder}report-figures; \
		$(BIN)/symbolic report $${folder}model.toml -o $${folder}report.md; \
		$(BIN)/symbolic report $${folder}model.toml -o $${folder}report.tex; \
	done

notebooks: .venv/notebooks.stamp
	$(BIN)/jupyter lab notebooks

bench: .venv/bench.stamp
	$(BIN)/python benchmarks/run.py
	$(BIN)/python benchmarks/coverage.py weibull

.venv/base.stamp: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/%.stamp: .venv/base.stamp
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
