PYTHON ?= python3
TOX = .venv/bin/tox run

.PHONY: demo test quick demo-packages test-packages
.NOTPARALLEL:

# Checks the kernel's virtual camera in a guest, and leaves the report in reports/vivid.
demo: demo-packages .venv/bin/v4l2probe
	.venv/bin/v4l2probe vm --profile vivid --out reports/vivid

test: test-packages .venv/bin/tox
	$(TOX)

# Everything that boots no guest.
quick: test-packages .venv/bin/tox
	$(TOX) -e static,unit

demo-packages test-packages:
	@scripts/install-packages $(@:-packages=)

.venv/bin/pip:
	$(PYTHON) -m venv .venv

.venv/bin/v4l2probe: pyproject.toml | .venv/bin/pip
	.venv/bin/pip install --quiet --editable .
	@touch $@

.venv/bin/tox: | .venv/bin/pip
	.venv/bin/pip install --quiet 'tox>=4.21,<5'
