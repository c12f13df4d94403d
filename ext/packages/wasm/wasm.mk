# SQLite and sam as WebAssembly, behind SQLite's own JavaScript API. See docs/browser.md.

WASM = $(BUILD)/wasm
WASM_PACKAGE = $(WASM)/sqlite-sam-wasm
WASM_TARBALL = $(WASM_PACKAGE)-$(VERSION).tgz
WASM_PACKAGES = emscripten gcc libc6-dev libsqlite3-dev tcl python3 dpkg-dev \
  $(if $(shell command -v npm),,npm)

# Debian 13's SQLite 3.46.1: the JavaScript of Debian 12's has no modules, and an older API. The
# types, @sqlite.org/sqlite-wasm in .ci/package.json, must be of the same version.
WASM_SQLITE = $(TOOLS)/sqlite3-trixie
WASM_SQLITE_API = $(WASM_SQLITE)/ext/wasm/api
WASM_TYPES = $(NODE_TOOLS)/node_modules/@sqlite.org/sqlite-wasm/index.d.ts

EMSCRIPTEN_NOTICE ?= /usr/share/doc/emscripten/copyright
MUSL_NOTICE ?= /usr/share/emscripten/system/lib/libc/musl/COPYRIGHT
APACHE_LICENCE ?= /usr/share/common-licenses/Apache-2.0

ESBUILD = $(NODE_TOOLS)/node_modules/.bin/esbuild --bundle --format=esm --log-level=warning

wasm: $(WASM_TARBALL)
	@echo "Install it with: npm install $(abspath $<)"

setup-wasm: | $(PREREQUISITES)
	@sh ext/packages/prerequisites.sh $(WASM_PACKAGES)

ifneq ($(filter wasm playground test-web,$(MAKECMDGOALS)),)
  $(CROSS_SOURCES) $(NODE_TOOLS)/installed $(AMALGAMATION)/sam.c $(WASM_SQLITE)/sqlite3.c: \
    | setup-wasm
endif

$(WASM_SQLITE)/sqlite3.c:
	sh .ci/debian-source.sh sqlite3 $(@D) trixie
	env -u MAKEFLAGS make -s -C $(@D) -f Makefile.linux-gcc TOP=. OPTS= sqlite3.c >/dev/null

$(WASM)/sqlite3.o: ext/packages/wasm/sqlite_with_sam.c.in $(WASM_SQLITE)/sqlite3.c
	@mkdir -p $(@D)
	emcc -Os -w -DSQLITE_C=$(<F) -DSQLITE_WASM_EXTRA_INIT -DSQLITE_ENABLE_FTS5 \
	  -I$(<D) -Iext -I$(WASM_SQLITE) -c $(WASM_SQLITE_API)/sqlite3-wasm.c -o $@

$(WASM)/sam.o: $(AMALGAMATION)/sam.c $(WASM_SQLITE)/sqlite3.c
	@mkdir -p $(@D)
	emcc -O2 -DSQLITE_CORE -I$(WASM_SQLITE) -c $< -o $@

# The API finds the C functions by name, and past -O2 the linker shortens their names. Memory stops
# at 2 GiB, since the API takes addresses as signed. NODE_PATH lets Debian's emscripten find its
# modules with a node that is not Debian's.
$(WASM)/sqlite3.mjs: $(WASM)/sqlite3.o $(WASM)/sam.o
	NODE_PATH=/usr/share/nodejs emcc -O2 $^ --no-entry -sMODULARIZE -sEXPORT_ES6 -sWASM_BIGINT \
	  -sENVIRONMENT=web,worker -sDYNAMIC_EXECUTION=0 -sALLOW_TABLE_GROWTH \
	  -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB -sTOTAL_STACK=5MB \
	  -sEXPORTED_FUNCTIONS=@$(WASM_SQLITE_API)/EXPORTED_FUNCTIONS.sqlite3-api -o $@

$(WASM)/sqlite3-api.mjs: ext/packages/wasm/api.sh $(WASM_SQLITE)/sqlite3.c
	@mkdir -p $(@D)
	sh $< $(WASM_SQLITE) $(@D) >$@

$(WASM_TARBALL): $(WASM)/sqlite3.mjs $(WASM)/sqlite3-api.mjs $(NODE_TOOLS)/installed \
  $(wildcard ext/packages/wasm/*)
	@rm -rf $(WASM_PACKAGE) && mkdir $(WASM_PACKAGE)
	NODE_PATH=$(WASM) $(ESBUILD) --minify-whitespace ext/packages/wasm/index.mjs \
	  --outfile=$(WASM_PACKAGE)/index.mjs
	cp ext/packages/wasm/node.mjs ext/packages/wasm/README.md $(WASM)/sqlite3.wasm $(WASM_TYPES) \
	  $(WASM_SQLITE_API)/sqlite3-opfs-async-proxy.js $(WASM_PACKAGE)
	sed 's/@VERSION@/$(VERSION)/' ext/packages/wasm/manifest.json >$(WASM_PACKAGE)/package.json
	sh ext/packages/wasm/notices.sh $(AMALGAMATION)/NOTICES.txt \
	  'SQLite and its JavaScript API' $(WASM_SQLITE)/LICENSE.md \
	  "emscripten's runtime" $(EMSCRIPTEN_NOTICE) 'the C library musl' $(MUSL_NOTICE) \
	  'index.d.ts, unchanged from @sqlite.org/sqlite-wasm' $(APACHE_LICENCE) \
	  >$(WASM_PACKAGE)/NOTICES.txt
	@cd $(WASM_PACKAGE) && node -e 'import("./node.mjs").then((sam) => sam.default())' || \
	  { echo "The package does not start. It is known to work with emscripten 3.1.6."; exit 1; }
	cd $(WASM_PACKAGE) && npm pack --loglevel=error --pack-destination .. >/dev/null

include ext/packages/playground/playground.mk

.PHONY: wasm setup-wasm
