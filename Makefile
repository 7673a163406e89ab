PYTHON ?= python3
BIN := .venv/bin
LESSONS ?= $(wildcard notebooks/*.ipynb)
BRANCH ?= main
# These test the packaging, the pinned versions, the last release and the site, and not today's course.
OLDEST_SKIPS := $(foreach name,course project released website,--ignore tests/test_$(name).py)

# The matrices are small: more BLAS threads would only compete with the browser and with other tests.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: lab test test-oldest rehearse lint notebooks site bench

lab: .venv/course
	$(BIN)/jupyter lab --ip=127.0.0.1 --allow-root \
		--LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb $(ARGS)

test: .venv/dev
	$(BIN)/pytest --nbval --nbval-current-env -n 2 --dist loadgroup $(ARGS)

# Not nbval: another SymPy or pandas may print the same result in another way.
test-oldest: .venv/oldest/ready
	PATH="$(CURDIR)/.venv/oldest/bin:$$PATH" pytest -n 2 --dist loadgroup tests $(OLDEST_SKIPS) $(ARGS)

rehearse: .venv/dev
	env -u OPENBLAS_NUM_THREADS $(BIN)/python tests/rehearse.py

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: .venv/course
	$(BIN)/python -m dsgelib.stored $(LESSONS)

site: .venv/site
	$(BIN)/python -m website $(LESSONS) --repository "$(REPOSITORY)" --branch "$(BRANCH)"

bench: .venv/peers .venv/proxy
	$(BIN)/python benchmarks/linear.py
	$(BIN)/python benchmarks/nonlinear.py
	$(BIN)/python benchmarks/resolves.py
	$(BIN)/python benchmarks/reading.py
	$(BIN)/python benchmarks/checks.py
	PYTHONPATH=tests $(BIN)/python benchmarks/sampling.py
	$(BIN)/python benchmarks/lessons.py $(LESSONS)
	PYTHONPATH=tests $(BIN)/python benchmarks/sliders.py $(LESSONS)
	PATH="$(CURDIR)/.venv/proxy/node_modules/.bin:$$PATH" $(BIN)/python benchmarks/classroom.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dsgelib needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/course: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install -c constraints.txt -e .
	touch $@

.venv/dev: .venv/course
	$(BIN)/pip install -c constraints.txt -e '.[dev]'
	touch $@

.venv/oldest/ready: pyproject.toml tests/bounds.py | $(BIN)/pip
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install -e '.[dev]' $$($(BIN)/python tests/bounds.py)
	touch $@

.venv/site: .venv/course
	@command -v npm >/dev/null || { echo "The site needs npm, which comes with Node.js, to fetch MathJax."; exit 1; }
	$(BIN)/pip install -c constraints.txt -e '.[site]'
	npm install --no-package-lock --ignore-scripts --prefix .venv/mathjax mathjax@3.2.2
	touch $@

.venv/peers: .venv/dev
	$(BIN)/pip install -c constraints.txt -e '.[peers]'
	touch $@

.venv/proxy: | $(BIN)/pip
	npm install --prefix $@ configurable-http-proxy@5
