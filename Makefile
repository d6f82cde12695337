# Every path here is relative, so the checkout may lie under a name with spaces.
PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
BIN := .venv/bin
LOWEST := .venv/lowest
PYTEST := pytest --numprocesses auto --maxprocesses 4 --dist worksteal
INSTALL := $(BIN)/python -m pip install -qq --disable-pip-version-check --no-deps --no-compile
PIN := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-header --no-annotate

# Modules are compiled when first used. Without a cache of them, every command would do it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-lowest lint format requirements

demo: .venv/.base
	@$(BIN)/cardroom demo

test: .venv/.dev
	$(BIN)/python -m $(PYTEST) $(ARGS)

# With the oldest version that pyproject.toml allows of each library that it names. The independent
# library of one test needs a later cryptography than that.
test-lowest: .venv/.dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile pyproject.toml --quiet --resolution lowest-direct \
		--python $(LOWEST) --output-file $(LOWEST)/pins.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) --requirement $(LOWEST)/pins.txt \
		--editable '.[dev]'
	$(LOWEST)/bin/python -m $(PYTEST) -k 'not an_independent_library' $(ARGS)

# mypy imports the settings, which would otherwise make secrets in the user's own home.
lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	CARDROOM_HOME=.mypy_cache/home DATABASE_URL= $(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/.dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

requirements: .venv/.dev
	$(PIN) --extra dev --output-file requirements/dev.txt $(ARGS)
	$(PIN) --constraint requirements/dev.txt --output-file requirements/base.txt

# Debian ships Python without ensurepip; the system's pip can seed the environment instead.
$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "Cardroom needs Python 3.11 or later." >&2; exit 1; }
	@"$(PYTHON)" -m venv .venv >/dev/null 2>&1 \
		|| { "$(PYTHON)" -m venv --without-pip .venv \
			&& "$(PYTHON)" -m pip --python $(BIN)/python install --quiet pip; } \
		|| { echo "This Python has no pip. On Debian or Ubuntu, install python3-venv." >&2; exit 1; }

.venv/.base: pyproject.toml requirements/base.txt | $(BIN)/pip
	@echo "Installing Cardroom into .venv"
	@$(INSTALL) --requirement requirements/base.txt --editable .
	@touch $@

.venv/.dev: .venv/.base requirements/dev.txt
	@echo "Installing the checks into .venv"
	@$(INSTALL) --requirement requirements/dev.txt
	@touch $@
