# `make run` starts the dashboard and `make test` runs every check. Each first sets up what it needs in .venv.
# FLAGS go to the server, pytest or the benchmarks: make run FLAGS="--port 9000"

NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name -c '$(NEW_ENOUGH)' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
TESTING := .[test,cluster]
BENCHMARKING := .[test,cluster,bench]

# uv is several times faster; pip takes over where uv cannot reach the package index.
install = { $(1)/bin/python -m pip install --quiet --disable-pip-version-check -c constraints.txt uv \
	&& $(1)/bin/uv pip install --python $(1)/bin/python --compile-bytecode -c constraints.txt -e '$(2)'; } \
	|| $(1)/bin/python -m pip install -c constraints.txt -e '$(2)'

AS_ROOT := $(if $(filter 0,$(shell id -u)),,sudo) env DEBIAN_FRONTEND=noninteractive
apt = { command -v apt-get >/dev/null && { $(AS_ROOT) apt-get update -qq; \
	$(AS_ROOT) apt-get install -y -qq --no-install-recommends $(1); }; }

.PHONY: run test lint bench chromium constraints

run: .venv/for-running
	$(BIN)/scuc serve $(FLAGS)

test: lint chromium
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -m '' -n 2 --dist worksteal --durations 15 $(FLAGS)

lint: .venv/for-testing
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports
	$(BIN)/mypy

bench: .venv/for-benchmarks chromium
	.venv/bench/bin/python -m benchmarks $(FLAGS)

chromium: .venv/for-testing
	@$(BIN)/python -c 'import sys, tests.harness; sys.exit(not tests.harness.find_chromium())' \
		|| $(call apt,chromium) \
		|| echo "Chromium could not be installed. Browser tests need it on the PATH, or named in SCUC_CHROMIUM."

# Pin the newest versions that pyproject.toml allows. Run `make test` before committing them.
constraints: .venv/for-testing
	{ echo '# Tested versions, written by `make constraints`. Later Pythons take the newest that fit.'; \
	$(BIN)/uv pip compile pyproject.toml --extra test --extra cluster --python-version 3.11 --no-header --no-annotate --quiet \
		| sed 's/$$/ ; python_version < "3.15"/'; } > .venv/constraints.txt
	grep -q == .venv/constraints.txt && mv .venv/constraints.txt constraints.txt

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "SCUC Explorer needs Python 3.11 or later. Name one: make PYTHON=..."; exit 1; }
	$(PYTHON) -m venv .venv || { $(call apt,python3-venv) && $(PYTHON) -m venv .venv; }

.venv/for-running: pyproject.toml constraints.txt | $(BIN)/pip
	$(call install,.venv,.)
	@touch $@

.venv/for-testing: pyproject.toml constraints.txt | $(BIN)/pip
	$(call install,.venv,$(TESTING))
	@touch $@ .venv/for-running

# Apart from the tested packages, since pandas and pandapower would import what the compared tools bring.
.venv/for-benchmarks: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m venv .venv/bench
	$(call install,.venv/bench,$(BENCHMARKING))
	@touch $@
