# Installing, and the packages.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

VERSION := $(shell sed -n 's/^.define SAM_VERSION "\(.*\)"/\1/p' ext/sam.h)
DIST = $(BUILD)/dist
# An unpacked source archive has no repository to ask.
SHIPPED_FILES = $(if $(wildcard .git),$(shell git ls-files),$(shell find Makefile \
  $(wildcard README.md docs) src ext test .ci .clang-* .gitignore -type f))

install: $(LIBRARY) $(ARCHIVE)
	install -d "$(DESTDIR)$(LIBDIR)" "$(DESTDIR)$(INCLUDEDIR)"
	install -m 755 $(LIBRARY) "$(DESTDIR)$(LIBDIR)"
	install -m 644 $(ARCHIVE) "$(DESTDIR)$(LIBDIR)"
	install -m 644 ext/sam.h "$(DESTDIR)$(INCLUDEDIR)"

uninstall:
	rm -f "$(DESTDIR)$(LIBDIR)/sam.$(SUFFIX)" "$(DESTDIR)$(LIBDIR)/libsam.a" \
	  "$(DESTDIR)$(INCLUDEDIR)/sam.h"

$(BUILD)/stripped/sam.$(SUFFIX): $(LIBRARY)
	@mkdir -p $(@D)
	$(STRIP) -S -o $@ $<

dist: $(BUILD)/stripped/sam.$(SUFFIX)
	@rm -rf $(DIST) && mkdir -p $(DIST)
	@$(PYTHON) -B ext/packages/assemble.py --version $(VERSION) --target $(TARGET) --library $< \
	  --notice utf8proc "$(UTF8PROC_NOTICE)" --notice pcre2 "$(PCRE2_NOTICE)" --output $(DIST) \
	  $(SHIPPED_FILES)

.PHONY: install uninstall dist
