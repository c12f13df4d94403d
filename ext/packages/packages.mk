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

assemble = "$(PYTHON)" -B ext/packages/assemble.py --version $(VERSION)

# The packages for this machine are made first, since they need nothing to be fetched.
dist: dist-native
	@if $(MAKE) --silent cross-tools; then $(MAKE) dist-platforms; else \
	  echo "Only this machine's packages were made. The others need what failed above:" \
	    "on Debian for x86-64, run 'make setup-dist'." >&2; fi

dist-native: wheel
	@$(assemble) npm-for-one $(DIST) $(BUILD)/payload
	@$(assemble) source $(DIST) $(SHIPPED_FILES)

dist-platforms: $(PLATFORMS:%=cross/%)
	@rm -rf $(DIST)/platforms
	@$(assemble) wheels $(DIST)/platforms $(PLATFORMS:%=$(BUILD)/cross/%/payload)
	@$(assemble) npm-for-all $(DIST)/platforms $(PLATFORMS:%=$(BUILD)/cross/%/payload)

# pip runs this one, through python/build_backend.py.
wheel: payload
	@rm -rf $(DIST)
	@$(assemble) wheels $(DIST) $(BUILD)/payload

# What a package carries: the library without its debugging data, and the notices of its parts.
copy_notice = cp "$($(1)_NOTICE)" $(BUILD)/payload/$(2)-notice.txt || \
  { echo "Set $(1)_NOTICE to the path of $(2)'s licence." >&2; exit 1; }

payload: $(LIBRARY)
	@rm -rf $(BUILD)/payload && mkdir $(BUILD)/payload
	cp $< $(BUILD)/payload
	$(STRIP) -S $(BUILD)/payload/$(<F)
	@$(call copy_notice,UTF8PROC,utf8proc)
	@$(call copy_notice,PCRE2,pcre2)

.PHONY: install uninstall dist dist-native dist-platforms wheel payload
