PYTHON ?= python3
WHEELS ?= wheels
ARM_PYTHON ?= 3.11
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt
# The page on installing goes beside the wheels, since the manual in them can't be read until then.
COPY_CABINET_FILES = cp packaging/* "$(WHEELS)" && cp docs/how-to/install.md "$(WHEELS)/INSTALL.md" \
  && cp docs/ru/how-to/install.md "$(WHEELS)/INSTALL.ru.md"

.PHONY: demo setup test lint messages manual walk-through bench rates soak mutants checker-mutants wheels wheels-arm32

demo: .venv/.runtime
	$(BIN)/kszp sim

# The tests start kszp hundreds of times, so compile it once, even where Python keeps no bytecode.
# Some of them mostly wait for a real process, so there is one worker more than there are cores.
test: .venv/.test
	$(BIN)/python -m compileall -q src simulator
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses $$(($$(nproc) + 1)) --maxprocesses 5 --dist worksteal

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tools.catalogues check
	$(BIN)/python -m tools.reference --check

# After a change to a sentence for people: brings the gettext catalogues into step with the code.
messages: .venv/.lint
	$(BIN)/python -m tools.catalogues update

# Fails on a broken link or anchor, and on a page that is not in the menu. The terminal of this
# checkout then serves the result.
manual: .venv/.docs
	$(BIN)/mkdocs build --strict

# Runs the commands of the manual's walk-through, and checks the output that it quotes.
walk-through: .venv/.runtime
	$(BIN)/python -m tools.manual.walk_through --bin $(BIN) docs/walk-through.md docs/ru/walk-through.md

bench: .venv/.test
	$(BIN)/python -m bench

rates: .venv/.test .venv/.sumo
	$(BIN)/python -m bench layouts $(addprefix rates-,stalls troubles trains traffic sumo scaling)
	$(BIN)/python -m bench $(addprefix rates-scanners-,stalls troubles trains traffic sumo)
	$(BIN)/python -m bench rates-life-stalls rates-life-closures

soak: .venv/.test
	$(BIN)/python -m bench soak-apps soak-real soak-virtual

# Not for CI: it takes minutes on every core. JOBS=1 leaves the others free.
mutants: .venv/.mutants
	$(BIN)/python -m bench.mutants $(if $(JOBS),--jobs $(JOBS))

checker-mutants: .venv/.mutants
	$(BIN)/python -m bench.mutants --checker $(if $(JOBS),--jobs $(JOBS))

# All that a cabinet with no internet needs. Make it on the same kind of PC, with the same Python.
wheels: | $(BIN)/python
	$(BIN)/python -m pip wheel --quiet --constraint constraints.txt --wheel-dir "$(WHEELS)" .
	$(COPY_CABINET_FILES)

# The same for 32-bit ARM, made on any PC. The cabinet takes numpy from its distribution.
wheels-arm32: | $(BIN)/python
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir "$(WHEELS)" .
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
	  | grep -v ^numpy | $(BIN)/python -m pip download --quiet --constraint constraints.txt --dest "$(WHEELS)" \
	  --only-binary :all: --platform manylinux2014_armv7l --python-version $(ARM_PYTHON) --requirement /dev/stdin
	$(COPY_CABINET_FILES)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "kszp needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/.runtime: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	@touch $@

.venv/.test .venv/.lint .venv/.docs .venv/.mutants .venv/.sumo: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[$*]'
	@touch $@ .venv/.runtime

# All that the checks need, in one run of pip and not three.
setup: | $(BIN)/python
	$(PIP) --editable '.[docs,lint,test]'
	@touch .venv/.docs .venv/.lint .venv/.test .venv/.runtime
