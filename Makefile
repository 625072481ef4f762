PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint verify bench clean

demo: .venv/.core
	$(BIN)/fepipe run poltava

test: .venv/.test
	$(BIN)/pytest -q -n auto

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

verify: .venv/.oracles
	$(BIN)/python -m verification

bench: .venv/.oracles
	$(BIN)/python -m benchmarks

clean:
	rm -rf .venv

.venv/.core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/.test .venv/.lint .venv/.oracles: .venv/.%: .venv/.core
	$(BIN)/pip install -q -e ".[$*]"
	touch $@
