# A thin layer over the lccmaint command. Every target installs what it needs into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := $(VENV)/ready

.PHONY: reports test lint lab publish bench notebooks docs lock

reports: $(READY)
	$(BIN)/lccmaint run

test: $(READY)
	$(BIN)/python -m pytest -n auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/python -m jupyterlab notebooks

publish: reports
	$(BIN)/python scripts/publish.py $(if $(ALL),--all)

bench: $(READY)
	$(BIN)/python benchmarks/run.py $(PARTS)

# Stores fresh outputs in the notebooks. The summary reads the reports.
notebooks: reports
	$(BIN)/python scripts/refresh_notebooks.py

docs: $(READY)
	$(BIN)/python scripts/parameter_reference.py
	$(BIN)/python scripts/python_reference.py

# Needs uv. Versions already pinned stay unless pyproject.toml rules them out.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate -q -o requirements.lock

$(READY): pyproject.toml requirements.lock
	$(PYTHON) -c "import sys; sys.exit('lccmaint needs Python 3.11 or newer: name one with PYTHON=' if sys.version_info < (3, 11) else 0)"
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --no-deps -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps -e .
	$(BIN)/python -c "import matplotlib.font_manager, pathlib; pathlib.Path('$(READY)').touch()"
