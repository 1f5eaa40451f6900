PYTHON ?= python3
PORT ?= 8000
BIN := $(CURDIR)/.venv/bin
INSTALLED := .venv/.installed

# Notebooks must run in this environment's kernel.
export PATH := $(BIN):$(PATH)

.PHONY: book serve pdf printer test lint unit notebooks oldest browser lab bench bench-page clean

book: $(INSTALLED)
	.venv/bin/jupyter-book build --warningiserror --keep-going .
	@echo "The book is in $(CURDIR)/_build/html. To let it compute, run make serve."

serve: book
	.venv/bin/python -m book._tools serve --port $(PORT)

# The browser is looked for first, so that a missing one does not waste a build.
pdf: printer book
	.venv/bin/python -m book._tools pdf

printer: $(INSTALLED)
	.venv/bin/python -m book._tools pdf --check

test: lint unit notebooks oldest browser

lint: $(INSTALLED)
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

# The unit tests and the doctests.
unit: $(INSTALLED)
	OMP_NUM_THREADS=1 .venv/bin/pytest -n auto --dist worksteal -m "not browser and not timed"

notebooks: $(INSTALLED)
	OMP_NUM_THREADS=1 .venv/bin/pytest -n auto --dist loadscope --nbval-lax --nbval-current-env \
		--ignore book/_tools book

# Installs beside Colab's versions, then tests the floors of pyproject.toml, in a new environment.
oldest: $(INSTALLED)
	.venv/bin/python .ci/oldest.py

# The tests print the PDF themselves, beside the rest. The timed ones run alone.
browser: printer book
	OMP_NUM_THREADS=1 .venv/bin/pytest -n auto --dist loadfile --no-loadscope-reorder -rs \
		-m browser tests
	.venv/bin/pytest -m timed tests

lab: $(INSTALLED)
	.venv/bin/jupyter lab $(if $(filter 0,$(shell id -u)),--allow-root) book/index.ipynb

# For a quick round: make bench BENCH="structured --no-peers"
bench: $(INSTALLED)
	.venv/bin/python -m benchmarks $(BENCH)

bench-page: book
	.venv/bin/python -m benchmarks.page

clean:
	rm -rf _build

$(INSTALLED): requirements.txt pyproject.toml
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --disable-pip-version-check -r requirements.txt
	touch $@
