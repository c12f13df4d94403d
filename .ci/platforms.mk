# The packages, and the libraries in them on the platforms that they are for.
#
#   make test-packages      install every package, and run test/packages/main_job.sql with it
#   make test-platforms     some SQL suites, on each platform in TESTED
#   make test-on/PLATFORM   the same on one; PLATFORM_SUITES names other suites
#
# With ALL=1 they test the packages exactly as `make dist` builds them, and run every SQL suite.

include test/platforms/hosts.mk

tidy/test/platforms/tclsh.c: export C_INCLUDE_PATH = /usr/include/tcl

TESTED = win32-x64 linux-arm64-gnu linux-x64-musl

ifdef ALL
  TESTED += linux-x64-gnu
  PLATFORM_SUITES ?= $(wildcard test/sql/*.test)
  CHECKED = $(BUILD)
else
  PLATFORM_SUITES ?= $(patsubst %,test/sql/%.test,folding format highlight rank regexp search_box \
    typos)
  # Optimizing takes most of the time, so only the libraries that run the suites get it.
  CHECKED = $(BUILD)/checked
  CHECKED_FLAGS = UNOPTIMIZED='$(filter-out $(TESTED),$(PLATFORMS))'
endif

checked-packages: cross-tools
	$(MAKE) BUILD=$(CHECKED) TOOLS=$(TOOLS) $(CHECKED_FLAGS) dist-platforms

test-platforms: platform-warnings $(TESTED:%=test-on/%)

# `make warnings` never sees the code that is only for Windows or macOS.
platform-warnings: cross-tools
	@mkdir -p $(CHECKED)
	@files=$$(grep -lE '_WIN32|__APPLE__' $(CORE_SOURCES) $(EXT_SOURCES)) && for file in $$files; do \
	  for cc in '$(CC.win32-x64)' '$(CC.darwin-arm64)'; do \
	    $$cc -std=c11 -O2 $(WARNINGS) -Werror -Isrc -Iext -isystem $(CURRENT) -c $$file \
	      -o $(CHECKED)/warnings.o || exit; \
	  done; \
	done

# Afterwards this machine's own library opens a database that was written there.
$(foreach platform,$(TESTED),$(eval test-on/$(platform): $(HOST.$(platform))))
$(TESTED:%=test-on/%): private export SAM_EXCHANGE = $(CHECKED)/cross/$*/exchange.db
$(TESTED:%=test-on/%): test-on/%: checked-packages $(LIBRARY)
	@rm -f $(SAM_EXCHANGE)
	@echo "On $*:" && HOSTS=$(HOSTS) SAM_LIBRARY=$(CHECKED)/cross/$*/payload/sam \
	  sh test/platforms/on.sh $* tclsh test/run.tcl test/platforms/platform.test $(PLATFORM_SUITES)
	@test -f $(SAM_EXCHANGE)
	@echo "Here, with the database from $*:" && \
	  SAM_LIBRARY=$(BUILD)/sam tclsh test/run.tcl test/platforms/platform.test

test-packages: test-native-packages test-cross-packages

test-native-packages: $(NODE_TOOLS)/better-sqlite3.built
	sh test/packages/run.sh $(NODE_TOOLS)/node_modules

test-cross-packages: checked-packages $(foreach platform,$(PLATFORMS),$(HOST.$(platform)))
	HOSTS=$(HOSTS) $(PYTHON) -B test/packages/every_platform.py $(CHECKED)/dist/platforms

.PHONY: checked-packages test-platforms $(TESTED:%=test-on/%) test-packages test-native-packages \
  platform-warnings test-cross-packages
