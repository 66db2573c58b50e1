PYTHON ?= python3
VENV ?= .venv
export PATH := $(abspath $(VENV))/bin:$(PATH)

.PHONY: reproduce quick test lint docs gallery versions wheel benchmark results surfaces

reproduce: $(VENV)/.installed
	mcsim reproduce $(PAPERS)

# For daily work: all but the tests that are marked slow.
quick: $(VENV)/.installed-dev
	python -m pytest -n auto --dist loadfile -q -m "not slow"

test: $(VENV)/.installed-dev
	python -m pytest -n auto --dist loadfile -q

lint: $(VENV)/.installed-dev
	ruff check .
	ruff format --check .
	mypy
	lint-imports

# The manual as a site, in build/docs. A broken link or formula fails it.
docs: $(VENV)/.installed-dev
	python -m sphinx --quiet --fresh-env --fail-on-warning docs build/docs

# Runs the example studies, and redraws the gallery's figures and the README's.
gallery: $(VENV)/.installed
	python docs/_site/draw_gallery.py

# A short test on the lowest versions that mcsim claims, and on the newest Python here.
versions: $(VENV)/.installed-dev
	.ci/check-versions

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
