PYTHON ?= python3
BIN := .venv/bin
GATEWAY := $(BIN)/atr-gateway --home .

.PHONY: demo run test exhaustive peer lint lowest crash simulate bench docs pictures

.venv/installed: pyproject.toml xsd/pin.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

demo: .venv/installed
	$(GATEWAY) demo

run: .venv/installed
	$(GATEWAY) init --sample-registry
	$(GATEWAY) run

# Without npm, the test of accessibility skips.
.venv/axe: | .venv/installed
	-npm install --silent --no-save --no-audit --no-fund --prefix $@ axe-core@4

test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto -m "not exhaustive"

exhaustive: .venv/installed-dev .venv/axe
	$(BIN)/python -m pytest -n auto -m exhaustive

peer: .venv/installed-dev
	$(BIN)/python -m pytest -q tests/peer/retailer.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed
	$(BIN)/python docs/generate.py

pictures: .venv/installed-dev
	PICTURES=docs/guia $(BIN)/python -m pytest -q tests/console/test_a_day.py -k plays

# Each dependency at the version that pyproject.toml gives as its least.
lowest:
	$(PYTHON) -m venv --clear .venv/lowest
	$(PYTHON) -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
		| sed 's/>=/==/' > .venv/lowest/pins.txt
	.venv/lowest/bin/python -m pip install --quiet --constraint .venv/lowest/pins.txt .
	.venv/lowest/bin/atr-gateway demo

crash: .venv/installed-dev
	$(BIN)/python -m tests.production.sigkill

simulate: .venv/installed-dev
	$(BIN)/python -m tests.market.simulator
	HYPOTHESIS_PROFILE=long $(BIN)/python -m pytest -n auto tests/market/test_one_point.py tests/rules/test_calendar.py \
		tests/intake/test_damaged_input.py

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ONLY)
