# The test suites, the fuzzers, the demo and the benchmark.

TEST_CFLAGS = -std=c11 $(THREADS) $(UTF8PROC_CFLAGS) $(PCRE2_CFLAGS) $(PLATFORM_CFLAGS) -Isrc \
  -Iext -Itest -Wall -Wextra
link_test = $(CC) $(TEST_CFLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) $(filter-out %.h,$^)

# A program is NAME_test.c or NAME_fuzzer.c, with every other .c file in and below its folder.
support = $(filter-out %_test.c %_fuzzer.c,$(wildcard test/$(1)/*.[ch] test/$(1)/*/*.[ch])) \
  $(wildcard test/*.h)
programs = $(patsubst %.c,$(BUILD)/%,$(wildcard $(1)))
CORE_TESTS = $(call programs,test/core/*_test.c)
HOST_TESTS = $(call programs,test/host/*_test.c)
FUZZERS = $(call programs,test/fuzz/*_fuzzer.c)
SUITES ?= $(CORE_TESTS) $(HOST_TESTS) $(wildcard test/sql/*.test)

$(BUILD)/test/core/%: test/core/%.c $(call support,core) $(CORE_OBJECTS)
	@mkdir -p $(@D)
	$(link_test) $(BUNDLED_LIBS) -o $@

$(BUILD)/test/host/%: test/host/%.c $(call support,host) $(CORE_OBJECTS) $(STATIC_OBJECTS)
	@mkdir -p $(@D)
	$(link_test) $(BUNDLED_LIBS) $(SQLITE_LIBS) -o $@

$(BUILD)/test/fuzz/%: test/fuzz/%.c $(call support,fuzz) $(CORE_OBJECTS) $(STATIC_OBJECTS)
	@mkdir -p $(@D)
	$(link_test) -fsanitize=fuzzer $(BUNDLED_LIBS) $(SQLITE_LIBS) -o $@

$(BUILD)/test/bench/textbook: test/bench/textbook.c | $(PREREQUISITES)
	@mkdir -p $(@D)
	$(link_test) -o $@

test: $(LIBRARY) $(filter-out %.test,$(SUITES))
	$(TEST_ENV) SAM_LIBRARY=$(BUILD)/sam tclsh test/run.tcl $(SUITES)

demo: $(LIBRARY)
	@SQLITE3=$(SQLITE3) sh test/demo.sh $(BUILD)

bench: $(LIBRARY) $(BUILD)/test/bench/textbook
	$(PYTHON) test/bench/run.py --build $(BUILD) $(BENCH)

.PHONY: test demo bench
