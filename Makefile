# Every target sets up what it needs in .venv. Python 3.11 or later and make are all that is required.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
OLDEST := $(CURDIR)/.oldest
export PATH := $(BIN):$(PATH)

FRONT_END := $(shell find js/src -type f) stwidgets/base/themes.json
BUNDLE := stwidgets/static/widget.js
# Something of every layer, in under a minute.
QUICK_TESTS := tests/data/test_dataset.py tests/data/test_joins.py tests/state tests/views/test_content_types.py \
	tests/explorer/test_board.py tests/test_public_interface.py tests/test_stored_files.py tests/test_stored_findings.py

.PHONY: pytest-browser pytest-others demo test test-quick test-oldest test-hosts lint format types build watch bench docs pictures

demo: .venv/.run $(BUNDLE)
	$(BIN)/stwidgets demo $(ARGS)

test: lint $(BUNDLE) .hosts/js/.installed
	$(BIN)/python scripts/find_chromium.py
	cd js && $(BIN)/npm test
	$(BIN)/mkdocs build --strict --quiet
ifdef ARGS
	$(BIN)/pytest $(ARGS)
else
	$(MAKE) --jobs=2 --keep-going --no-print-directory pytest-browser pytest-others
endif

# Side by side, for the browser's tests mostly wait.
pytest-browser:
	$(BIN)/pytest -p no:cacheprovider tests/browser

pytest-others:
	$(BIN)/pytest --ignore tests/browser

test-quick: .venv/.dev js/node_modules/.installed $(BUNDLE)
	cd js && $(BIN)/npm test
	$(BIN)/pytest --quiet --failed-first --exitfirst $(or $(ARGS),$(QUICK_TESTS))

test-oldest: .oldest/.installed
	PATH="$(OLDEST)/bin:$$PATH" NUMBA_CACHE_DIR=$(OLDEST)/numba \
		$(OLDEST)/bin/pytest -p no:cacheprovider --ignore tests/browser --ignore tests/hosts $(ARGS)

test-hosts: .venv/.dev js/node_modules/.installed $(BUNDLE) .hosts/js/.installed
	$(BIN)/python scripts/find_chromium.py
	$(BIN)/python -m scripts.install_hosts
	$(BIN)/pytest tests/hosts -m '' $(ARGS)

lint: .venv/.dev js/node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	cd js && $(BIN)/npm run lint

format: .venv/.dev js/node_modules/.installed
	$(BIN)/ruff check --fix --exit-zero .
	$(BIN)/ruff format .
	cd js && $(BIN)/npm run format

types: .venv/.run
	$(BIN)/python -m scripts.content_types

build: $(BUNDLE)

watch: .venv/.dev js/node_modules/.installed
	cd js && $(BIN)/npm run --silent watch

bench: .venv/.bench $(BUNDLE)
	$(BIN)/python scripts/find_chromium.py
	$(BIN)/python -m benchmarks $(ARGS)

docs: .venv/.dev
	$(BIN)/mkdocs serve

pictures: .venv/.dev $(BUNDLE)
	$(BIN)/python scripts/find_chromium.py
	$(BIN)/python -m scripts.pictures

$(BUNDLE): $(FRONT_END) js/package.json | .venv/.run
	cd js && $(BIN)/npm install --silent && $(BIN)/npm run --silent build

js/node_modules/.installed: js/package.json | .venv/.run
	cd js && $(BIN)/npm install --silent
	touch $@

.hosts/js/.installed: tests/hosts/package.json | .venv/.run
	mkdir -p $(@D) && cp $< js/.npmrc $(@D)
	cd $(@D) && $(BIN)/npm install --silent --ignore-scripts
	touch $@

.venv/.run: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	$(BIN)/python -m pip install --editable . --group node
	touch $@

.venv/.dev .venv/.bench: .venv/.%: .venv/.run
	$(BIN)/python -m pip install --quiet --editable '.[dask,h3,raster]' --group $*
	touch $@

.oldest/.installed: pyproject.toml scripts/lowest_versions.py
	test -x $(OLDEST)/bin/python || $(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python scripts/lowest_versions.py > $(OLDEST)/lowest.txt
	$(OLDEST)/bin/python -m pip install --quiet 'pip>=25.1'
	$(OLDEST)/bin/python -m pip install --quiet --no-compile --requirement $(OLDEST)/lowest.txt --editable . --group test
	touch $@
