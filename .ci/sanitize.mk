# The sanitizers and the fuzzers. Each has a build of its own, by clang.

FUZZ_SECONDS ?= 60

SANITIZED = -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZ_NAMES = $(FUZZERS:$(BUILD)/test/fuzz/%_fuzzer=%)

sanitize:
	$(MAKE) BUILD=$(BUILD)/asan CC=clang CFLAGS='$(SANITIZED)' LDFLAGS=-shared-libasan \
	  TEST_ENV='sh .ci/under-asan.sh' test

THREAD_TESTS = $(BUILD)/tsan/test/host/threads_test $(BUILD)/tsan/test/host/sharing_test

sanitize-threads:
	$(MAKE) BUILD=$(BUILD)/tsan CC=clang CFLAGS='-O1 -g -fsanitize=thread' $(THREAD_TESTS)
	TSAN_OPTIONS=halt_on_error=1 tclsh test/run.tcl $(THREAD_TESTS)

fuzzers:
	@test -n "$(FUZZ_NAMES)"
	$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZED) -fsanitize=fuzzer-no-link' \
	  $(FUZZERS:$(BUILD)/%=$(BUILD)/fuzz/%)

fuzz: fuzzers $(FUZZ_NAMES:%=fuzz-%)

# The corpus is kept for the next run. An input that fails is saved beside it.
$(FUZZ_NAMES:%=fuzz-%): fuzz-%: fuzzers
	@mkdir -p $(BUILD)/fuzz/$*/corpus
	@$(BUILD)/fuzz/test/fuzz/$*_fuzzer -max_total_time=$(FUZZ_SECONDS) -timeout=30 \
	  -artifact_prefix=$(BUILD)/fuzz/$*/ $(BUILD)/fuzz/$*/corpus >$(BUILD)/fuzz/$*/log 2>&1 || \
	  { tail -n 80 $(BUILD)/fuzz/$*/log; exit 1; }
	@echo "$*: $$(tail -n 1 $(BUILD)/fuzz/$*/log)"

.PHONY: sanitize sanitize-threads fuzzers fuzz $(FUZZ_NAMES:%=fuzz-%)
