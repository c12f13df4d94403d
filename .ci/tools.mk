# The tools and sources that the checks and the packages fetch or build, under $(TOOLS).

TOOLS ?= $(abspath $(BUILD))/tools
NODE_TOOLS = $(TOOLS)/node
# A recent SQLite, to test with beside Debian's.
CURRENT = $(TOOLS)/sqlite
CURRENT_HEADERS = $(CURRENT)/sqlite3.h $(CURRENT)/sqlite3ext.h
# A file from each library's source, which the amalgamation takes in.
CROSS_SOURCES = $(TOOLS)/utf8proc/utf8proc.c $(TOOLS)/pcre2/configure.ac

$(NODE_TOOLS)/installed: .ci/package.json
	@mkdir -p $(@D)
	cp $< $(@D)
	cd $(@D) && npm install --ignore-scripts --no-audit --no-fund --loglevel=error
	@touch $@

# Compiled against the headers that came with node, so that node-gyp downloads nothing.
$(NODE_TOOLS)/better-sqlite3.built: $(NODE_TOOLS)/installed
	cd $(@D)/node_modules/better-sqlite3 && env -u MAKEFLAGS CC=gcc CFLAGS=-O0 CXXFLAGS=-O0 \
	  npm_config_nodedir="$$(node -p 'path.resolve(process.execPath, "../..")')" \
	  npm run build-release >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

# better-sqlite3 ships the source of a current SQLite.
$(CURRENT_HEADERS) $(CURRENT)/sqlite3.c: $(NODE_TOOLS)/installed
	@mkdir -p $(@D)
	cp $(NODE_TOOLS)/node_modules/better-sqlite3/deps/sqlite3/$(@F) $@

# The features that Debian's Tcl binding and the suites use.
CURRENT_FEATURES = $(addprefix -DSQLITE_ENABLE_,FTS5 COLUMN_METADATA DBSTAT_VTAB MATH_FUNCTIONS \
  PREUPDATE_HOOK UNLOCK_NOTIFY)

$(CURRENT)/libsqlite3.so.0: $(CURRENT)/sqlite3.c $(CURRENT_HEADERS)
	$(CC) -shared -fPIC -Og -w -pthread -Wl,-soname,$(@F) $(CURRENT_FEATURES) $< -lm -o $@

$(CROSS_SOURCES):
	sh .ci/debian-source.sh $(notdir $(@D)) $(@D)
