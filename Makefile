# Debian builds its own Python with optimizations, which emulation makes worth having.
PYTHON ?= $(if $(wildcard /etc/debian_version),/usr/bin/python3,python3)
TOX = .venv/bin/tox run
CORPUS = .venv/bin/python -m scripts.corpus --kernel $(or $(KERNEL),6.12)

.PHONY: demo test quick long docs corpus reports demo-packages quick-packages test-packages
.NOTPARALLEL:

# Checks the core clauses on the kernel's virtual driver, and leaves the report in reports/vivid.
demo: demo-packages .venv/bin/v4l2probe
	.venv/bin/v4l2probe vm --profile vivid --clause 'stream*' --clause 'read.*' --out reports/vivid

test: test-packages .venv/bin/tox
	$(TOX)

# Everything that boots no guest.
quick: quick-packages .venv/bin/tox
	$(TOX) -e static,unit

long: test-packages .venv/bin/tox
	$(TOX) -e long

docs: .venv/bin/v4l2probe
	.venv/bin/python -m scripts.generated_docs

# Every bundled profile, sensor and SoC, or ONLY='imx* vivid socs', beside v4l2-compliance. Then
# the x86 ones again, on the debug kernel and with --inject-faults.
corpus: test-packages .venv/bin/v4l2probe $(if $(ONLY),,long)
	set -f; $(CORPUS) $(ONLY)
	set -f; $(CORPUS) --kernel debug --tool v4l2probe --out reports/debug $(ONLY)

reports: test-packages .venv/bin/v4l2probe
	$(CORPUS) --tool v4l2probe drivers

demo-packages quick-packages test-packages:
	@scripts/install-packages $(@:-packages=)

.venv/bin/pip:
	$(PYTHON) -m venv .venv

.venv/bin/v4l2probe: pyproject.toml | .venv/bin/pip
	.venv/bin/pip install --quiet --editable .
	@touch $@

.venv/bin/tox: | .venv/bin/pip
	.venv/bin/pip install --quiet 'tox>=4.21,<5'
