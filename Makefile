# Each target makes its own virtual environment under .venv, from constraints.txt.
PYTHON ?= python3
PORT ?= 8000
# Workers are processes, so threads inside them would only compete.
export OPENBLAS_NUM_THREADS = 1

.PHONY: book serve handouts test browser lint refresh studies bench clean

book: .venv/book/ready
	.venv/book/bin/jupyter-book build -W --keep-going .

serve: book
	.venv/book/bin/python -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

handouts: .venv/book/ready
	PYTHONPATH=book .venv/book/bin/python -m _tools.handouts

test: .venv/test/ready
	.venv/test/bin/pytest --nbval --nbval-current-env -n auto --dist loadscope

browser: book .venv/browser/ready
	.venv/browser/bin/pytest tests/browser tests/book/test_links.py

lint: .venv/lint/ready
	.venv/lint/bin/ruff check .
	.venv/lint/bin/ruff format --check .
	.venv/lint/bin/mypy

refresh: .venv/test/ready
	PYTHONPATH=book .venv/test/bin/python -m _tools.refresh $(CHAPTERS)

studies: .venv/test/ready
	PYTHONPATH=book .venv/test/bin/python -m _tools.studies $(STUDIES)

bench: .venv/test/ready
	.venv/test/bin/python tests/benchmark.py

clean:
	rm -rf .venv _build

EXTRAS = $*
.venv/browser/ready: EXTRAS = book,browser

.PRECIOUS: .venv/%/ready
.venv/%/ready: constraints.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=/path/to/python")'
	$(PYTHON) -m venv --clear .venv/$*
	.venv/$*/bin/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[$(EXTRAS)]'
	touch $@
