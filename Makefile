PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: audit test lint generate

audit: $(VENV)/installed
	$(BIN)/corrigenda check chien2012 --exit-zero --no-cache

test: $(VENV)/installed-dev
	$(BIN)/python -m pytest -n auto --dist loadgroup

# mypy needs the four folders as one package, which a copy provides.
lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed && cp -R app build/typed/corrigenda
	cp -R symbolic numeric proofs build/typed/corrigenda
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p corrigenda

generate: $(VENV)/installed-dev
	$(BIN)/python -m corrigenda.numeric.damage._generate numeric/damage
	$(BIN)/python docs/generate.py

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/installed
