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

# Without the last flag, it prints how many warnings it hid in system headers, even with --quiet.
$(TIDY_TARGETS): tidy/%:
	@clang-tidy --quiet $* -- -std=c11 -Isrc -Iext -Itest -fno-caret-diagnostics

# A folder at a time, since scripts in different folders may share a name. The frameworks' tests
# have no types, and import code that exists only while they run.
TYPED_FOLDERS = $(filter-out test/frameworks/%,$(sort $(dir $(PYTHON_FILES))))

lint-python:
	@flake8 --max-line-length 100 $(PYTHON_FILES)
	@$(foreach folder,$(TYPED_FOLDERS),MYPYPATH=ext/packages/python:ext/packages/amalgamation \
	  mypy --strict --no-error-summary --cache-dir $(BUILD)/mypy $(wildcard $(folder)*.py) &&) true

lint-shell:
	@shellcheck .ci/run $(call project_files,*.sh)

# eslint and tsc look for plugins and types in a node_modules above the checked file, so they
# check a copy that is placed beside theirs. tsc leaves out the tests, which need no types.
JS_FILES = $(foreach suffix,js cjs mjs ts cts mts,$(call project_files,*.$(suffix)))

lint-js: $(NODE_TOOLS)/installed
	@copy=$$(mktemp -d $(NODE_TOOLS)/checked-XXXXXX) && trap 'rm -rf $$copy' EXIT && \
	  cp --parents .ci/tsconfig.json $(JS_FILES) $$copy && cd $$copy && \
	  ../node_modules/.bin/eslint --config .ci/eslint.config.mjs --max-warnings 0 . && \
	  ../node_modules/.bin/tsc --project .ci

lint-tcl:
	@tclsh .ci/tcl-syntax.tcl $(call project_files,*.tcl) $(call project_files,*.test)

.PHONY: lint format lint-c lint-format lint-includes lint-python lint-shell lint-js lint-tcl \
  $(TIDY_TARGETS)
