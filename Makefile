PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
BENCHMARKS ?= $(filter-out _%,$(basename $(notdir $(sort $(wildcard tests/bench/*.py)))))

.PHONY: help setup demo run test lint bench

help:
	@echo "make demo    serve invented records, apart from the office's own (PORT=$(PORT))"
	@echo "make run     serve the office's own data"
	@echo "make test    run the tests (ARGS are passed to pytest)"
	@echo "make lint    check style, types, imports and migrations"
	@echo "make bench   run the benchmarks ($(BENCHMARKS))"
	@echo "make setup   build .venv, which all of the above do first"

setup:
	@PYTHON="$(PYTHON)" sh .ci/setup

demo: setup
	@exec $(BIN)/python manage.py serve --demo --port $(PORT)

run: setup
	@exec $(BIN)/python manage.py serve --port $(PORT)

test: setup
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

bench: setup
	@set -e; for name in $(BENCHMARKS); do echo "== $$name"; $(BIN)/python -m tests.bench.$$name; done
