PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
DEMO := .venv-demo
PIP := -m pip install --quiet --disable-pip-version-check -c constraints.txt
# The tests already run in a process for each core, so more threads would only wait for each other.
PYTEST := POLARS_MAX_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal
# Days, contracts and the promises, and one path through the books. ONLY= names other tests.
QUICK := settle tests/days tests/contracts --ignore tests/contracts/test_listing.py \
	tests/compatibility tests/test_codes.py tests/batch/test_options.py tests/brokers/test_flex.py \
	tests/ledger/test_trade_history.py tests/reconcile/test_one_reconciler.py

.PHONY: install demo lint quick test docs bench refresh release-check

install: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python $(PIP) -e ".[dev]"
	$(BIN)/python -m compileall -q settle
	touch $@

# The demo reads only CSV and prints only text, so it needs neither pandas nor the test tools.
$(DEMO)/.ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(DEMO)
	$(DEMO)/bin/python $(PIP) --no-compile click jinja2 numpy polars tabulate tqdm tzdata
	$(DEMO)/bin/python $(PIP) --no-deps -e .
	touch $@

demo: $(DEMO)/.ready
	@PATH="$(CURDIR)/$(DEMO)/bin:$$PATH" sh fixtures/demo.sh

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

quick: lint
	$(PYTEST) $(or $(ONLY),$(QUICK))

test: lint
	$(PYTEST)

docs: $(READY)
	$(BIN)/python -m tests.codes_page

bench: $(READY)
	$(BIN)/python -m compileall -q settle
	$(BIN)/python -m tests.benchmarks $(ONLY)

refresh: $(READY)
	$(BIN)/python -m settle.interop.refresh calendars

release-check: $(READY)
	sh tests/release_check.sh
