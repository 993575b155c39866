# Each target makes the virtual environment that it needs, from the dependencies in pyproject.toml.
PYTHON ?= python3
ARGS ?=
# The workers fill the cores already, so each keeps to one thread, and one that runs out of tests takes another's.
PYTEST = OPENBLAS_NUM_THREADS=1 .venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: run test quick check bench

run: .venv/.has-app
	.venv/bin/python -m lifetest_ui.cli $(ARGS)

test: .venv/.has-dev
	$(PYTEST) $(ARGS)

# The engine and the reader, without the pages, the browser and the slowest files.
quick: .venv/.has-dev
	$(PYTEST) -m "not slow" $(ARGS)

check: .venv/.has-dev
	.venv/bin/python -m ruff check .
	.venv/bin/python -m ruff format --check .
	.venv/bin/python -m mypy

# The libraries that Lifetest is measured against pin versions of their own, so they get their own environment.
bench: .venv-bench/.has-bench
	.venv-bench/bin/python -m benchmarks $(ARGS)

.venv/bin/python .venv-bench/bin/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Lifetest needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv $(@:/bin/python=)

.venv/.has-app: pyproject.toml | .venv/bin/python
	.venv/bin/python -m pip install --quiet -e .
	touch $@

.venv/.has-dev: pyproject.toml | .venv/bin/python
	.venv/bin/python -m pip install --quiet -e '.[dev]'
	touch .venv/.has-app $@

.venv-bench/.has-bench: pyproject.toml | .venv-bench/bin/python
	.venv-bench/bin/python -m pip install --quiet -e '.[bench]'
	touch $@
