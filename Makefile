# sam: suffix automata for SQLite. `make` builds the loadable library into build/.

BUILD ?= build
CFLAGS ?= -O2 -g
UTF8PROC_LIBS ?= -l:libutf8proc.a

WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
  -Wmissing-prototypes -Wcast-qual -Wvla -Wundef
SAM_CFLAGS = -std=c11 -fPIC -fvisibility=hidden -pthread -Isrc $(WARNINGS) -MMD -MP

CORE_SOURCES = $(wildcard src/*/*.c)
EXT_SOURCES = $(wildcard ext/*.c ext/table/*.c ext/functions/*.c)
CORE_OBJECTS = $(CORE_SOURCES:%.c=$(BUILD)/obj/%.o)
EXT_OBJECTS = $(EXT_SOURCES:%.c=$(BUILD)/obj/%.o)

STATIC_OBJECTS = $(EXT_SOURCES:%.c=$(BUILD)/static/%.o)

all: $(BUILD)/sam.so

$(EXT_OBJECTS): SAM_CFLAGS += -Iext

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(SAM_CFLAGS) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

# nodelete keeps the library mapped, so that a program's later connections load it for free.
$(BUILD)/sam.so: $(CORE_OBJECTS) $(EXT_OBJECTS)
	$(CC) -shared -pthread $(CFLAGS) $(LDFLAGS) -Wl,--exclude-libs,ALL -Wl,-z,nodelete $^ $(UTF8PROC_LIBS) -o $@

$(STATIC_OBJECTS): SAM_CFLAGS += -Iext -DSQLITE_CORE

$(BUILD)/static/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(SAM_CFLAGS) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

# A test program is NAME_test.c, with every other .c file in its folder.
support = $(filter-out %_test.c,$(wildcard test/$(1)/*.c)) $(wildcard test/*.h test/$(1)/*.h)
CORE_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard test/core/*_test.c))
HOST_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard test/host/*_test.c))
TEST_CFLAGS = -std=c11 -pthread -Isrc -Iext -Itest -Wall -Wextra

$(BUILD)/test/core/%: test/core/%.c $(call support,core) $(CORE_OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(TEST_CFLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) $(filter-out %.h,$^) $(UTF8PROC_LIBS) -o $@

$(BUILD)/test/host/%: test/host/%.c $(call support,host) $(CORE_OBJECTS) $(STATIC_OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(TEST_CFLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) $(filter-out %.h,$^) $(UTF8PROC_LIBS) -lsqlite3 -o $@

test: $(BUILD)/sam.so $(CORE_TESTS) $(HOST_TESTS)
	SAM_LIBRARY=$(BUILD)/sam tclsh test/run.tcl $(CORE_TESTS) $(HOST_TESTS) $(wildcard test/sql/*.test)

clean:
	rm -rf $(BUILD)

.PHONY: all test clean
-include $(CORE_OBJECTS:.o=.d) $(EXT_OBJECTS:.o=.d) $(STATIC_OBJECTS:.o=.d)
