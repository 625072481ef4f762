PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint verify verify-3d bench figures clean

demo: .venv/.core
	$(BIN)/fepipe run poltava

test: .venv/.test
	$(BIN)/pytest -q -rs -n auto --maxprocesses 4 --dist loadgroup

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# OpenSeesPy needs Debian's libblas3 and liblapack3.
verify: .venv/.oracles
	$(BIN)/python -m verification

verify-3d: .venv/.oracles
	$(BIN)/python -m verification.continuum
	$(BIN)/python -m verification.springs

bench: .venv/.oracles
	$(BIN)/python -m benchmarks

figures: .venv/.core
	$(BIN)/python docs/draw_figures.py

clean:
	rm -rf .venv

.venv/.core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --no-compile -e .
	touch $@

.venv/.test .venv/.lint .venv/.oracles: .venv/.%: .venv/.core
	$(BIN)/pip install -q --no-compile -e ".[$*]"
	touch $@
