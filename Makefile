PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ENGINE := $(shell find rust -name '*.rs' -o -name Cargo.toml) Cargo.toml Cargo.lock pyproject.toml
export PYO3_PYTHON := $(abspath $(BIN)/python)

.PHONY: example test lint bench

example: $(VENV)/built
	$(BIN)/flowspan solve examples/paper.json
	$(BIN)/python examples/paper_ga.py

test: $(VENV)/built $(VENV)/test-tools
	cargo test --locked --quiet -p flowspan-core
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/built $(VENV)/test-tools $(VENV)/lint-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cargo fmt --check
	cargo clippy --locked --quiet --all-targets -- -D warnings
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest flowspan._core

bench: $(VENV)/built $(VENV)/test-tools
	$(BIN)/pip install --quiet -r benches/requirements.txt
	$(BIN)/pytest -q benches --ignore benches/test_milp.py

$(BIN)/maturin:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet 'maturin>=1.9,<2'

$(VENV)/built: $(ENGINE) | $(BIN)/maturin
	VIRTUAL_ENV=$(abspath $(VENV)) $(BIN)/maturin develop --release --locked
	touch $@

# The packages of one extra in pyproject.toml, without building flowspan again.
$(VENV)/%-tools: pyproject.toml | $(BIN)/maturin
	$(BIN)/python -c "import tomllib; print(*tomllib.load(open('$<', 'rb'))['project']['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(BIN)/pip install --quiet -r $@.txt
	touch $@
