PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
WITH_CELERY := .venv/.installed-celery
WITH_SLOW := .venv/.installed-slow
# `make test MARKS=` runs the slow tests too, after `make install-slow`.
MARKS ?= not slow
# tests/conftest.py groups and orders the tests for this.
IN_PARALLEL := -n auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder

.PHONY: install install-celery install-slow refresh test test-slow lint format ui constraints

# uv installs three times faster; pip takes over where only pip is set up to reach an index.
install_extras = $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e '.[$(1)]' \
	|| $(BIN)/python -m pip install --quiet -c constraints.txt -e '.[$(1)]'

install: $(INSTALLED)

install-celery: $(WITH_CELERY)

install-slow: $(WITH_SLOW)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hydrocost needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(call install_extras,dev)
	touch $@

$(WITH_CELERY): $(INSTALLED)
	$(call install_extras,celery)
	touch $@

$(WITH_SLOW): $(WITH_CELERY)
	$(call install_extras,slow)
	touch $@

refresh: install
	$(BIN)/hydrocost refresh

test: install
	$(BIN)/pytest -m '$(MARKS)' $(IN_PARALLEL)

test-slow: $(WITH_SLOW)
	$(BIN)/pytest -m slow $(IN_PARALLEL)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/check_source.py $(CHECK_FLAGS)

format: install
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

ui: install
	$(BIN)/hydrocost serve

constraints: install
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate -o constraints.txt
