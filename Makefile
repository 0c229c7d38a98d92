PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
JS_TOOLS := node_modules/.package-lock.json
HANDOUT := _build/without-solutions
# One worker a core, so a worker that started threads for its matrices would only wait on the rest.
# No test needs the network, so the examples that would download Progresa are told not to.
TESTING := OMP_NUM_THREADS=1 RRELAB_OFFLINE=1
PYTEST := $(TESTING) $(BIN)/python -m pytest -n logical --maxprocesses=8
TEST_TOOLS := pytest pytest-xdist hypothesis statsmodels polars numpydoc check-jsonschema \
	psutil beautifulsoup4 nbformat axe-playwright-python

# Every kernel, worker and small build imports the package, and would compile it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book serve book-without-solutions assignment lab pdf study calibration mutations bench check quick-tests test lower-bounds newest lint clean

# --all reads every page again, so an old warning still fails. Execution stays cached.
book: $(INSTALLED)
	$(BIN)/jupyter-book build . --all -W -n --keep-going

# On this machine only. A browser keeps a reader's work by address, so keep to one PORT.
PORT ?= 8000
serve: $(INSTALLED)
	test -f _build/html/index.html || $(MAKE) book
	$(BIN)/python -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

# The old site goes too, in case it holds a page that the book no longer has.
book-without-solutions: $(INSTALLED)
	rm -rf $(HANDOUT)/source $(HANDOUT)/_build/html
	$(BIN)/python book/_tools/strip_solutions.py . $(HANDOUT)/source
	$(BIN)/jupyter-book build $(HANDOUT)/source --path-output $(HANDOUT) --all -W -n --keep-going

# e.g. make assignment SEED="my secret" TASKS="2 3 rank-estimate"
assignment: $(INSTALLED)
	@$(BIN)/python book/_tools/assignment.py _build/assignment --seed="$$SEED" --tasks "$$TASKS"

lab: book
	$(BIN)/python book/_tools/copy_notebooks.py _build/html notebooks
	$(BIN)/jupyter lab notebooks

pdf: book
	$(BIN)/python book/_tools/print_pdf.py _build/html _build/rrelab.pdf

# Options go in STUDY, e.g. make study STUDY="--replications 50 --results _study/quick"
study: $(INSTALLED)
	$(BIN)/python book/_tools/run_study.py $(STUDY)

# It takes the same options.
calibration: $(INSTALLED)
	$(BIN)/python book/_tools/calibrate.py $(STUDY)
	$(BIN)/python book/_tools/calibrate_designs.py $(STUDY)
	$(BIN)/python book/_tools/calibrate_hard_cases.py $(STUDY)
	$(BIN)/python book/_tools/calibrate_constancy.py $(STUDY)

# To try only some functions: make mutations ONLY="wald_interval ranks"
mutations: $(INSTALLED)
	OMP_NUM_THREADS=1 $(BIN)/python book/_tools/mutate.py $(ONLY)

bench: book
	$(BIN)/python tests/benchmarks/speed.py
	$(BIN)/python tests/benchmarks/repaint.py
	$(BIN)/python tests/benchmarks/tasks.py

# Side by side, because a first run of mypy keeps one core busy for half a minute.
check: $(INSTALLED)
	$(MAKE) -j2 --no-print-directory lint quick-tests

quick-tests: $(INSTALLED)
	$(PYTEST) --dist=worksteal --ignore=tests/site -m "not browser and not slow"

# By file, since the tests of one file share their open pages and their small builds.
test: book
	$(PYTEST) --dist=loadfile --no-loadscope-reorder

# Each "name>=version" of pyproject.toml, as "name==version".
lower-bounds: PINS = $(shell grep -oE '"[a-z-]+(\[[a-z]+\])?>=[0-9.]+"' pyproject.toml | sed 's/>=/==/')
lower-bounds newest:
	$(PYTHON) -m venv --clear _build/$@
	_build/$@/bin/python -m pip install --quiet -e ".[files,teaching,cluster]" $(PINS) $(TEST_TOOLS)
	$(TESTING) _build/$@/bin/python -m pytest -n logical --ignore=tests/site -m "not browser"

# Needs Node.
lint: $(INSTALLED) $(JS_TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy rrelab book/_ext book/_tools book/tasks
	npm run --silent lint

clean:
	rm -rf _build

$(INSTALLED): requirements.txt pyproject.toml rrelab/_version.py
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@

$(JS_TOOLS): package.json package-lock.json
	npm ci --no-audit --no-fund
