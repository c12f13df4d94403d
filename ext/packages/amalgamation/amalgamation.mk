# The amalgamation: sam and its libraries as one C file. docs/embedding.md says how to use it.

AMALGAMATION = $(BUILD)/amalgamation
AMALGAMATED = $(sort $(CORE_SOURCES) $(EXT_SOURCES))

# A library whose source folder is not given is fetched from Debian.
UTF8PROC_FOLDER = $(or $(UTF8PROC_SOURCE),$(TOOLS)/utf8proc)
PCRE2_FOLDER = $(or $(PCRE2_SOURCE),$(TOOLS)/pcre2)
FETCHED = $(filter $(UTF8PROC_FOLDER)/% $(PCRE2_FOLDER)/%,$(CROSS_SOURCES))

SQLITE_HEADERS ?= $(dir $(filter %/sqlite3ext.h,$(shell \
  $(CC) $(PLATFORM_CFLAGS) $(CPPFLAGS) -M -include sqlite3ext.h -x c /dev/null)))

amalgamation: $(AMALGAMATION)/sam.c

$(AMALGAMATION)/sam.c: $(AMALGAMATED) $(wildcard src/*/*.h ext/*.h ext/*/*.h) $(FETCHED) \
  $(wildcard ext/packages/amalgamation/*) | $(PREREQUISITES)
	@$(PYTHON) -B ext/packages/amalgamation/amalgamate.py --output $(@D) \
	  --utf8proc $(UTF8PROC_FOLDER) --pcre2 $(PCRE2_FOLDER) --pcre2-unused '$(PCRE2_UNUSED)' \
	  --sqlite-headers '$(SQLITE_HEADERS)' $(AMALGAMATED)
	@echo "Wrote sam.c, sam.h and NOTICES.txt in $(@D)."

ifneq ($(filter amalgamation,$(MAKECMDGOALS)),)
  $(FETCHED): | setup-amalgamation
endif

setup-amalgamation: | $(PREREQUISITES)
	@sh ext/packages/prerequisites.sh gcc libc6-dev libsqlite3-dev python3 dpkg-dev

.PHONY: amalgamation setup-amalgamation
