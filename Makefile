# sam: suffix automata for SQLite. Everything is written under build/, or BUILD=dir.
#
#   make               the loadable library: build/sam.so (.dylib, .dll)
#   make setup         install the Debian packages that building and testing need
#   make demo          index some text and search it
#   make playground    serve a page that searches your files
#   make test          the test suites
#   make bench         the benchmark; BENCH='...' passes it arguments
#   make install       also uninstall; both take PREFIX and DESTDIR
#   make static        build/libsam.a, to link into a program
#   make amalgamation  one C file to compile into a program, in build/amalgamation/
#   make wasm          an npm package for browsers, in build/wasm/
#   make dist-native   a source archive, and Python and npm packages, in build/dist/
#   make dist          those for every platform too, after `make setup-dist`
#
# docs/testing.md lists the targets for maintainers: lint, format, sanitize, fuzz and more.

BUILD ?= build
CFLAGS ?= -O2 -g

PACKAGES = gcc libc6-dev libsqlite3-dev libutf8proc-dev libpcre2-dev sqlite3 tcl \
  libsqlite3-tcl graphviz python3 unicode-data ugrep ripgrep
# In `make -j setup test`, nothing may be compiled before the setup is done.
PREREQUISITES = $(filter setup,$(MAKECMDGOALS))

CORE_SOURCES = $(wildcard src/*/*.c)
EXT_SOURCES = $(wildcard ext/*.c ext/*/*.c)
CORE_OBJECTS = $(CORE_SOURCES:%.c=$(BUILD)/obj/%.o)
EXT_OBJECTS = $(EXT_SOURCES:%.c=$(BUILD)/obj/%.o)
STATIC_OBJECTS = $(EXT_SOURCES:%.c=$(BUILD)/static/%.o)

# Compiles utf8proc from its source folder, for systems that have no static library of it.
ifdef UTF8PROC_SOURCE
  CORE_OBJECTS += $(BUILD)/obj/utf8proc.o
  UTF8PROC_CFLAGS = -isystem $(UTF8PROC_SOURCE)
  UTF8PROC_LIBS =
  UTF8PROC_NOTICE = $(UTF8PROC_SOURCE)/LICENSE.md
endif

# The same for PCRE2, from an unpacked release.
PCRE2_UNUSED = convert dfa_match dftables fuzzsupport jit_match jit_misc jit_test printint \
  serialize substitute ucptables
ifdef PCRE2_SOURCE
  PCRE2_NAMES = chartables $(filter-out chartables $(PCRE2_UNUSED), \
    $(patsubst pcre2_%.c,%,$(notdir $(wildcard $(PCRE2_SOURCE)/src/pcre2_*.c))))
  PCRE2_OBJECTS = $(PCRE2_NAMES:%=$(BUILD)/pcre2/%.o)
  PCRE2_HEADERS = $(BUILD)/pcre2/pcre2.h $(BUILD)/pcre2/config.h
  CORE_OBJECTS += $(PCRE2_OBJECTS)
  PCRE2_CFLAGS = -isystem $(BUILD)/pcre2
  PCRE2_LIBS =
  PCRE2_NOTICE = $(firstword $(wildcard $(PCRE2_SOURCE)/LICENCE*))
endif

include ext/packages/platform.mk

# The libraries that are linked in.
BUNDLED_LIBS = $(UTF8PROC_LIBS) $(PCRE2_LIBS)

LIBRARY = $(BUILD)/sam.$(SUFFIX)
ARCHIVE = $(BUILD)/libsam.a

WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
  -Wmissing-prototypes -Wcast-qual -Wvla -Wundef
SAM_CFLAGS = -std=c11 $(THREADS) $(UTF8PROC_CFLAGS) $(PCRE2_CFLAGS) $(PLATFORM_CFLAGS) -Isrc \
  $(WARNINGS) -MMD -MP

all: $(LIBRARY)

static: $(ARCHIVE)

setup:
	@sh ext/packages/prerequisites.sh $(PACKAGES)

clean:
	rm -rf $(BUILD)

$(CORE_OBJECTS): SAM_CFLAGS += -fvisibility=hidden
$(EXT_OBJECTS): SAM_CFLAGS += -fvisibility=hidden -Iext
$(STATIC_OBJECTS): SAM_CFLAGS += -DSQLITE_CORE -Iext
$(CORE_OBJECTS) $(EXT_OBJECTS) $(STATIC_OBJECTS): | $(PREREQUISITES) $(PCRE2_HEADERS)

define compile
@mkdir -p $(@D)
$(CC) $(SAM_CFLAGS) $(CPPFLAGS) $(CFLAGS) -c $< -o $@
endef

$(BUILD)/obj/%.o: %.c
	$(compile)

$(BUILD)/static/%.o: %.c
	$(compile)

$(BUILD)/obj/utf8proc.o: SAM_CFLAGS += -w -DUTF8PROC_STATIC
$(BUILD)/obj/utf8proc.o: $(UTF8PROC_SOURCE)/utf8proc.c
	$(compile)

$(PCRE2_HEADERS): $(BUILD)/pcre2/%: $(PCRE2_SOURCE)/src/%.generic
	@mkdir -p $(@D)
	cp $< $@

$(PCRE2_OBJECTS): SAM_CFLAGS += -w -I$(PCRE2_SOURCE)/src -DHAVE_CONFIG_H -DPCRE2_STATIC \
  -DPCRE2_CODE_UNIT_WIDTH=8 -DSUPPORT_UNICODE -DSUPPORT_JIT -DHAVE_MEMMOVE -std=gnu11 -x c
$(BUILD)/pcre2/chartables.o: $(PCRE2_SOURCE)/src/pcre2_chartables.c.dist
	$(compile)

$(BUILD)/pcre2/%.o: $(PCRE2_SOURCE)/src/pcre2_%.c
	$(compile)

$(LIBRARY): $(CORE_OBJECTS) $(EXT_OBJECTS)
	$(CC) $(SHARED_FLAGS) $(THREADS) $(CFLAGS) $(LDFLAGS) $^ $(BUNDLED_LIBS) -o $@

# One object with the libraries inside and one global name, so that none clashes with a program's.
$(ARCHIVE): $(CORE_OBJECTS) $(STATIC_OBJECTS)
	$(CC) -r -nostdlib $(PARTIAL_FLAGS) $^ $(filter %.a,$(BUNDLED_LIBS)) -o $(BUILD)/static/sam.o
	$(call hide_internals,$(BUILD)/static/sam.o)
	$(call tool,ar) rcs $@ $(BUILD)/static/sam.o

include .ci/tools.mk
include ext/packages/amalgamation/amalgamation.mk
include ext/packages/cross.mk ext/packages/packages.mk test/tests.mk
include ext/packages/wasm/wasm.mk
-include .ci/checks.mk
-include $(CORE_OBJECTS:.o=.d) $(EXT_OBJECTS:.o=.d) $(STATIC_OBJECTS:.o=.d)

.PHONY: all static setup clean
.DELETE_ON_ERROR:
