# What differs between Linux, macOS and Windows (MinGW). The compiler says which it builds for;
# before `make setup` has installed one there is no answer, and that is on Linux.

TARGET := $(shell $(CC) -dumpmachine 2>/dev/null)

# The linker and binary tools that go with the compiler, also when it is a cross compiler.
tool = $(shell $(CC) -print-prog-name=$(1))
OBJCOPY ?= $(call tool,objcopy)
STRIP ?= $(call tool,strip)

# Hides every name in the object file $(1) but the entry point's.
hide_internals = $(OBJCOPY) --wildcard \
  $(foreach prefix,sam utf8proc pcre2 _pcre2,--localize-symbol='$(prefix)_*') $(1)

# Linker options that hide the names of ready-made static libraries. What is compiled here is
# hidden already, and zig's linker knows no such options.
if_bundled = $(if $(strip $(BUNDLED_LIBS)),$(addprefix -Xlinker ,$(1)))

ifneq ($(findstring darwin,$(TARGET))$(findstring macos,$(TARGET)),)
  # Homebrew's SQLite, since Apple's is built without extension loading.
  BREW ?= $(shell brew --prefix 2>/dev/null)
  SUFFIX = dylib
  PLATFORM_CFLAGS = -fPIC $(if $(BREW),$(patsubst %,-I$(BREW)/opt/%/include,sqlite utf8proc pcre2))
  SHARED_FLAGS = -dynamiclib -Wl,-install_name,@rpath/sam.dylib \
    $(call if_bundled,-exported_symbol _sqlite3_sam_init)
  PARTIAL_FLAGS = -Wl,-exported_symbol,_sqlite3_sam_init
  hide_internals =
  UTF8PROC_LIBS ?= $(BREW)/opt/utf8proc/lib/libutf8proc.a
  UTF8PROC_NOTICE ?= $(BREW)/opt/utf8proc/LICENSE.md
  PCRE2_LIBS ?= $(BREW)/opt/pcre2/lib/libpcre2-8.a
  PCRE2_NOTICE ?= $(firstword $(wildcard $(BREW)/opt/pcre2/LICENCE*))
  SQLITE_LIBS ?= -L$(BREW)/opt/sqlite/lib -lsqlite3
  SQLITE3 ?= $(BREW)/opt/sqlite/bin/sqlite3
else ifneq ($(findstring mingw,$(TARGET))$(findstring windows,$(TARGET)),)
  SUFFIX = dll
  SHARED_FLAGS = -shared -static
  UTF8PROC_NOTICE ?= $(MINGW_PREFIX)/share/licenses/libutf8proc/LICENSE.md
  PCRE2_NOTICE ?= $(firstword $(wildcard $(MINGW_PREFIX)/share/licenses/pcre2/LICENCE*))
else
  SUFFIX = so
  PLATFORM_CFLAGS = -fPIC
  THREADS = -pthread
  # nodelete keeps the library mapped, so that a program's later connections load it for free.
  SHARED_FLAGS = -shared $(call if_bundled,--exclude-libs ALL) -Wl,-z,nodelete
endif

UTF8PROC_LIBS ?= -l:libutf8proc.a
UTF8PROC_NOTICE ?= /usr/share/doc/libutf8proc-dev/copyright
PCRE2_LIBS ?= -l:libpcre2-8.a
PCRE2_NOTICE ?= /usr/share/doc/libpcre2-dev/copyright
SQLITE_LIBS ?= -lsqlite3
SQLITE3 ?= sqlite3
# The system's own comes first: other builds of Python often cannot load extensions.
PYTHON ?= $(if $(filter so,$(SUFFIX)),/usr/bin/python3,python3)
