# make test-amalgamation: compiles the amalgamation as its users do, and runs the results.

CHECK_PACKAGES += clang gcc-mingw-w64-x86-64-win32

EMBEDDED = $(BUILD)/embedded
STRICT = -Wall -Werror
# Quick suites that between them reach both libraries and each folder of the sources.
AMALGAMATION_SUITES = $(patsubst %,test/sql/%.test,automaton docs format rank regexp search_box \
  segments) test/embedding/unloading.test
LINKED_TEST = test/embedding/linked_test.c test/check.h
link_embedded = clang $(STRICT) -Itest -I$(AMALGAMATION) $(filter %.c %.o,$^)

$(EMBEDDED)/sam.so: $(AMALGAMATION)/sam.c
	@mkdir -p $(@D)
	gcc -O2 $(STRICT) -shared -fPIC $(AMALGAMATION)/*.c -o $@

$(EMBEDDED)/sam.o: $(AMALGAMATION)/sam.c
	@mkdir -p $(@D)
	clang $(STRICT) -DSQLITE_CORE -c $< -o $@

$(EMBEDDED)/with_system_sqlite: $(LINKED_TEST) $(EMBEDDED)/sam.o
	$(link_embedded) -l:libpcre2-8.a -l:libutf8proc.a -lsqlite3 -o $@

# As in an iOS app: all in one folder, with no loading of extensions and no JIT.
$(EMBEDDED)/with_own_sqlite: $(LINKED_TEST) $(AMALGAMATION)/sam.c $(CURRENT)/sqlite3.c \
  $(CURRENT_HEADERS)
	@rm -rf $@.d && mkdir -p $@.d && cp $^ $(AMALGAMATION)/sam.h $@.d
	clang -DSQLITE_CORE -DSQLITE_OMIT_LOAD_EXTENSION -DSAM_NO_JIT $@.d/*.c -lpcre2-8 -lutf8proc -o $@

# MinGW has no sqlite3ext.h, so this reads the amalgamation's copy, as well as windows.h.
test-amalgamation: $(addprefix $(EMBEDDED)/,sam.so sam.o with_system_sqlite with_own_sqlite)
	PYTHONPATH=$(CURDIR)/ext/packages/amalgamation $(PYTHON) -B test/embedding/clashes.py
	x86_64-w64-mingw32-gcc $(STRICT) -fsyntax-only $(AMALGAMATION)/sam.c
	test "$$(nm --extern-only --defined-only -j $(EMBEDDED)/sam.o)" = sqlite3_sam_init
	sh test/packages/symbols.sh $(EMBEDDED)/sam.so
	SAM_LIBRARY=$(EMBEDDED)/sam tclsh test/run.tcl $(filter $(EMBEDDED)/with_%,$^) \
	  $(AMALGAMATION_SUITES)

.PHONY: test-amalgamation
