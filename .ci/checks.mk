# Checks for maintainers, on Debian. .ci/run runs them all, and docs/testing.md lists them.

CHECK_PACKAGES = clang clang-format clang-tidy libclang-rt-dev llvm mypy flake8 shellcheck git g++ \
  python3-venv python3-pip ccache qemu-user musl-tools tcl-dev wine wine64 $(DIST_PACKAGES) \
  $(if $(shell command -v npm),,libnode-dev)

setup-checks: setup
	@sh ext/packages/prerequisites.sh $(CHECK_PACKAGES)

include $(addprefix .ci/,lint.mk platforms.mk sanitize.mk frameworks.mk web.mk embedding.mk \
  cluster.mk)

# clang gets a current SQLite's headers, which switch on the code for newer hosts.
warnings: $(CURRENT_HEADERS)
	$(MAKE) BUILD=$(BUILD)/gcc CC=gcc CFLAGS='-O2 -Werror' all
	$(MAKE) BUILD=$(BUILD)/clang CC=clang CFLAGS=-Werror CPPFLAGS='-isystem $(CURRENT)' all static

# What was compiled against Debian's headers runs on the newer library, as it would for a user.
test-current: $(LIBRARY) $(filter-out %.test,$(SUITES)) $(CURRENT)/libsqlite3.so.0
	SAM_LIBRARY=$(BUILD)/sam sh .ci/on-current-sqlite.sh $(CURRENT) \
	  tclsh test/run.tcl $(filter-out $(CORE_TESTS),$(SUITES))

.PHONY: setup-checks warnings test-current
