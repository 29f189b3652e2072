PORT ?= 8000
BIN := .venv/bin
BENCHMARKS ?= $(filter-out _%,$(basename $(notdir $(sort $(wildcard tests/bench/*.py)))))

.PHONY: help setup demo run test lint bench messages screenshots

help:
	@echo "make demo    serve invented records, apart from the office's own (PORT=$(PORT))"
	@echo "make run     serve the office's own data"
	@echo "make test    run the tests (ARGS are passed to pytest)"
	@echo "make lint    check style, types, imports and migrations"
	@echo "make bench   run the benchmarks ($(BENCHMARKS))"
	@echo "make messages  extract the texts to translate, and compile the translations"
	@echo "make screenshots  take the README's pictures anew"
	@echo "make setup   build .venv, which all of the above do first"

setup:
	@PYTHON="$(PYTHON)" sh .ci/setup

demo: setup
	@exec $(BIN)/python manage.py serve --demo --port $(PORT)

run: setup
	@exec $(BIN)/python manage.py serve --port $(PORT)

test: setup
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

bench: setup
	@set -e; for name in $(BENCHMARKS); do echo "== $$name"; $(BIN)/python -m tests.bench.$$name; done

screenshots: setup
	$(BIN)/python -m tests.screenshots

# Without line numbers and dates, a catalogue changes only when its texts do.
messages: setup
	$(BIN)/python manage.py makemessages --settings tests.settings --locale lv --locale lt \
		--no-location --no-obsolete --no-wrap --ignore tests --ignore docs --ignore build --ignore dist
	sed -i.bak '/^"POT-Creation-Date:/d' lvlt/locale/*/LC_MESSAGES/django.po
	rm lvlt/locale/*/LC_MESSAGES/django.po.bak
	for po in lvlt/locale/*/LC_MESSAGES/django.po; do msgfmt --check-format -o $${po%.po}.mo $$po || exit 1; done
