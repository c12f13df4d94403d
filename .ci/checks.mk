# Checks for maintainers, on Debian. .ci/run runs them all.
#
#   make setup-checks      install the tools that they need
#   make lint              every linter; also lint-c, lint-python, lint-shell, lint-js, lint-tcl
#   make format            lay out the C code
#   make warnings          compile with gcc and clang, warnings as errors
#   make sanitize          the suites under AddressSanitizer and UndefinedBehaviorSanitizer
#   make sanitize-threads  the thread tests under ThreadSanitizer
#   make fuzz              each fuzzer for FUZZ_SECONDS; `make fuzz-NAME` runs one
#   make test-current      the suites on a current SQLite
#   make test-platforms    SQL suites on Windows, arm64 and musl; platforms.mk has the details
#   make test-packages     install every package and use it
#   make test-web          the WebAssembly package and the playground, in Node and Chromium
#   make test-amalgamation the amalgamation, as a loadable library and linked in
#   make test-cluster      three dqlite nodes, whose leader is killed
#   make test-frameworks   the Django and SQLAlchemy recipes; test-frameworks-trixie, on newer ones

CHECK_PACKAGES = clang clang-format clang-tidy libclang-rt-dev llvm mypy flake8 shellcheck git g++ \
  python3-venv python3-pip ccache qemu-user musl-tools tcl-dev wine wine64 $(DIST_PACKAGES) \
  $(if $(shell command -v npm),,libnode-dev)

setup-checks:
	@sh ext/packages/prerequisites.sh $(CHECK_PACKAGES)

include .ci/lint.mk .ci/platforms.mk .ci/sanitize.mk
include .ci/frameworks.mk
include .ci/web.mk
include .ci/embedding.mk .ci/cluster.mk

# clang gets a current SQLite's headers, which switch on the code for newer hosts.
warnings: $(CURRENT_HEADERS)
	$(MAKE) BUILD=$(BUILD)/gcc CC=gcc CFLAGS='-O2 -Werror' all
	$(MAKE) BUILD=$(BUILD)/clang CC=clang CFLAGS=-Werror CPPFLAGS='-isystem $(CURRENT)' all static

# What was compiled against Debian's headers runs on the newer library, as it would for a user.
test-current: $(LIBRARY) $(filter-out %.test,$(SUITES)) $(CURRENT)/libsqlite3.so.0
	SAM_LIBRARY=$(BUILD)/sam sh .ci/on-current-sqlite.sh $(CURRENT) \
	  tclsh test/run.tcl $(filter-out $(CORE_TESTS),$(SUITES))

.PHONY: setup-checks warnings test-current
