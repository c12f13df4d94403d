# The linters. Any warning fails.

project_files = $(sort $(shell find src ext test .ci $(wildcard docs) -name '$(1)'))
C_FILES = $(call project_files,*.[ch])
TIDY_TARGETS = $(addprefix tidy/,$(filter %.c,$(C_FILES)))
PYTHON_FILES = $(call project_files,*.py)

lint: lint-c lint-python lint-shell lint-js lint-tcl

format:
	@clang-format -i $(C_FILES)

lint-c: lint-format lint-includes $(TIDY_TARGETS)

lint-includes:
	@$(PYTHON) .ci/includes.py

lint-format:
	@clang-format --dry-run -Werror $(C_FILES)

# Even with --quiet it counts the warnings that it hid in system headers; the last flag ends that.
$(TIDY_TARGETS): tidy/%:
	@clang-tidy --quiet $* -- -std=c11 -Isrc -Iext -Itest -fno-caret-diagnostics

# A folder at a time, since scripts in different folders may share a name.
lint-python:
	@flake8 --max-line-length 100 $(PYTHON_FILES)
	@$(foreach folder,$(sort $(dir $(PYTHON_FILES))),MYPYPATH=ext/packages/python \
	  mypy --strict --no-error-summary --cache-dir $(BUILD)/mypy $(wildcard $(folder)*.py) &&) true

lint-shell:
	@shellcheck .ci/run $(call project_files,*.sh)

# The tools find their plugins and types only from files below their own node_modules.
lint-js: $(NODE_TOOLS)/installed
	@rm -rf $(NODE_TOOLS)/checked && mkdir $(NODE_TOOLS)/checked
	@cp .ci/eslint.config.mjs ext/packages/npm/* test/packages/*.mjs $(NODE_TOOLS)/checked
	@cd $(NODE_TOOLS)/checked && ../node_modules/.bin/eslint --max-warnings 0 . && \
	  ../node_modules/.bin/tsc --noEmit --strict --checkJs --module nodenext index.js index.d.ts

lint-tcl:
	@tclsh .ci/tcl-syntax.tcl $(call project_files,*.tcl) $(call project_files,*.test)

.PHONY: lint format lint-c lint-format lint-includes lint-python lint-shell lint-js lint-tcl \
  $(TIDY_TARGETS)
