PYTHON ?= python3
SEED ?= 1
PAPERS := $(basename $(notdir $(wildcard data/published/findings/*.csv)))
# Relative, so that a space in the checkout's path does no harm.
BIN := .venv/bin
READY := .venv/.installed
UV ?= uv
PLATFORMS := x86_64-unknown-linux-gnu aarch64-unknown-linux-gnu x86_64-apple-darwin aarch64-apple-darwin \
	x86_64-pc-windows-msvc
# PyTensor excludes 3.15, and the last numba for Intel Macs excludes 3.14.
CHECK_PYTHON := import platform, sys; \
	newest = 13 if (sys.platform, platform.machine()) == ("darwin", "x86_64") else 14; \
	(3, 11) <= sys.version_info[:2] <= (3, newest) or sys.exit( \
	"rumacro needs Python 3.11 to 3.%d, and this is %d.%d. Name another, as in: make PYTHON=python3.11" \
	% (newest, sys.version_info[0], sys.version_info[1]))

.DEFAULT_GOAL := all
.NOTPARALLEL:
.PHONY: all quick verify $(PAPERS) test lint lab site bench sbc lock env help

all: env ## Execute every notebook and regenerate results/
	$(BIN)/rumacro run $(ARGS)

quick: env ## Every notebook with short chains, into build/quick/
	$(BIN)/rumacro run --quick $(ARGS)

verify: env ## Rerun everything with another seed (SEED=n) into build/verify/, and compare with results/
	$(BIN)/rumacro run -p seed $(SEED) --out build/verify $(ARGS)
	$(BIN)/rumacro verify build/verify

$(PAPERS): env
	$(BIN)/rumacro run $@ $(ARGS)

test: lint ## Lint, types, tests and every notebook in quick mode
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup

lint: env ## ruff on all code and notebooks, mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: env ## Open the notebooks in JupyterLab
	PATH="$$PWD/$(BIN):$$PATH" $(BIN)/jupyter-lab notebooks $(ARGS)

site: env ## Write the committed notebooks as HTML, into build/site/
	$(BIN)/rumacro site

bench: env ## Speed against Dynare and statsmodels, and scaling
	$(BIN)/python -m benchmarks $(ARGS)

sbc: env ## Simulation-based calibration of the Polbin and regional samplers
	$(BIN)/python -m calibration $(ARGS)

lock: ## Rewrite requirements.lock from pyproject.toml, and check that each platform has its wheels (needs uv)
	$(UV) pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
	@for platform in $(PLATFORMS); do for python in 3.11 3.12 3.13 3.14; do \
		[ "$$platform $$python" = "x86_64-apple-darwin 3.14" ] && continue; \
		$(UV) pip compile requirements.lock --no-deps --only-binary :all: --quiet \
			--python-platform $$platform --python-version $$python > /dev/null \
			|| { echo "The lock cannot be installed on $$platform with Python $$python." >&2; exit 1; }; \
	done; done

# The stamp is written last and holds what was installed and where. So an install that failed or was
# interrupted, a changed lock and a moved checkout all lead to a fresh environment.
env: ## Create .venv and install the locked packages
	@wanted="$$(pwd -P; cksum pyproject.toml requirements.lock)"; \
	if [ "$$wanted" != "$$(cat $(READY) 2>/dev/null)" ] || [ ! -x $(BIN)/rumacro ] || [ ! -x $(BIN)/python ]; then \
		set -e; \
		$(PYTHON) -c '$(CHECK_PYTHON)'; \
		echo "Installing into .venv; this takes a minute or two."; \
		base="$$($(PYTHON) -c 'import sys; print(sys._base_executable)')"; \
		rm -f $(READY); \
		"$$base" -m venv --clear .venv; \
		$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.lock; \
		$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .; \
		echo "$$wanted" > $(READY); \
	fi

help: ## This list
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-8s %s\n", $$1, $$2}' Makefile
	@echo "make PAPER    One of: $(PAPERS)"
	@echo "ARGS passes flags on, as in: make all ARGS='--jobs 1'"
