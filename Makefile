PYTHON ?= python3
VENV ?= .venv
export PATH := $(abspath $(VENV))/bin:$(PATH)

.PHONY: reproduce test lint wheel benchmark results surfaces

reproduce: $(VENV)/.installed
	mcsim reproduce $(PAPERS)

test: $(VENV)/.installed-dev
	python -m pytest -n auto --dist loadfile -q

lint: $(VENV)/.installed-dev
	ruff check .
	ruff format --check .
	mypy
	lint-imports

# Builds the wheel, installs it apart from the checkout and runs it.
wheel: $(VENV)/.installed-dev
	.ci/check-wheel

benchmark: $(VENV)/.installed-dev
	python benchmarks/speed.py

# Refreshes the committed reproduction.
results: $(VENV)/.installed
	mcsim reproduce output=results/runs/committed
	cd results/runs/committed && find . -name previous -prune -o \( -name '*.parquet' -o -name '*.png' \) -print \
		| while read -r file; do mkdir -p "../../papers/$$(dirname "$$file")" && cp "$$file" "../../papers/$$file"; done

surfaces: $(VENV)/.installed
	experiments/surfaces.sh

$(VENV)/.installed: pyproject.toml
	test -x $(VENV)/bin/python || $(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml
	test -x $(VENV)/bin/python || $(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ $(VENV)/.installed
