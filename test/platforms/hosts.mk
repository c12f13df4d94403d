# A tclsh and a sqlite3 shell for each platform that can be run here, in $(HOSTS)/PLATFORM/.
# on.sh, beside this file, starts them.

HOSTS = $(TOOLS)/hosts
TCL_SOURCE = $(TOOLS)/tcl8.6
SQLITE_SOURCE = $(TOOLS)/sqlite3-source

HOST.linux-arm64-gnu = $(addprefix $(HOSTS)/linux-arm64-gnu/,tclsh sqlite3)
HOST.linux-x64-musl = $(addprefix $(HOSTS)/linux-x64-musl/,tclsh sqlite3)
HOST.linux-arm64-musl = $(HOSTS)/linux-arm64-musl/sqlite3
HOST.win32-x64 = $(addprefix $(HOSTS)/win32-x64/,tclsh sqlite3 wine/booted)

# For arm64 with glibc they are Debian's own, with SQLite 3.40.
$(HOSTS)/arm64/unpacked:
	ARCHITECTURE=arm64 sh .ci/debian-unpack.sh '' $(@D) libc6 libgcc-s1 musl musl-dev zlib1g tcl8.6 \
	  libtcl8.6 libsqlite3-0 libsqlite3-tcl sqlite3 libreadline8 libtinfo6
	@touch $@

# A program under qemu cannot start another for arm64, so each is started by a script.
$(HOST.linux-arm64-gnu): $(HOSTS)/arm64/unpacked
	@mkdir -p $(@D)
	printf '#!/bin/sh\nexec qemu-aarch64 -L %s -0 %s %s "$$@"\n' \
	  $(<D) $@ $(<D)/usr/bin/$(subst tclsh,tclsh8.6,$(@F)) >$@
	@chmod +x $@

# Tcl's sockets need a hidden window. With no display, only Wine's null driver can make one.
$(HOSTS)/win32-x64/wine/booted:
	@mkdir -p $(@D)
	HOSTS=$(HOSTS) sh test/platforms/on.sh win32-x64 reg add 'HKCU\Software\Wine\Drivers' \
	  /v Graphics /d null /f >$(@D)/log 2>&1 || { cat $(@D)/log; exit 1; }
	@touch $@

# The others are compiled, with the current SQLite. Optimizing would take longer than the tests do.
HOST_CFLAGS = -O0 -w -I$(CURRENT) -DUSE_SYSTEM_SQLITE
# The macro keeps windows.h from including every vector intrinsic, which is most of the work.
TCL_CFLAGS = -O0 -w -D_X86INTRIN_H_INCLUDED
$(HOSTS)/linux-x64-musl/%: HOST_CC = musl-gcc
$(HOSTS)/linux-x64-musl/%: TCL_CONFIGURE = unix/configure
$(HOSTS)/linux-arm64-musl/%: HOST_CC = $(CC.linux-arm64-musl) -g0 -fno-sanitize=undefined
# Debian's musl, since zig would compile a static one, which cannot load a library.
$(HOSTS)/linux-arm64-musl/%: HOST_LIBS = -nostdlib \
  $(addprefix $(HOSTS)/arm64/,usr/lib/aarch64-linux-musl/crt1.o lib/aarch64-linux-musl/libc.so)
$(HOSTS)/win32-x64/%: HOST_CC = $(CC.win32-x64)
$(HOSTS)/win32-x64/%: TCL_CONFIGURE = win/configure --host=x86_64-w64-mingw32 --enable-64bit
$(HOSTS)/win32-x64/%: HOST_LIBS = -lnetapi32 -luserenv -lws2_32
# Each program gets two names: NAME.exe for Windows, and NAME for make and the other systems.
link_host = $(HOST_CC) $(HOST_CFLAGS) $(1) $(HOST_LIBS) -o $@.exe && ln -f $@.exe $@

$(TCL_SOURCE)/generic/tcl.h:
	sh .ci/debian-source.sh tcl8.6 $(TCL_SOURCE)

$(SQLITE_SOURCE)/shell.c:
	sh .ci/debian-source.sh sqlite3 $(@D)
	tclsh $(@D)/tool/mkshellc.tcl >$@

$(HOSTS)/linux-arm64-musl/sqlite3.o: | $(ZIG) $(HOSTS)/arm64/unpacked
$(HOSTS)/%/sqlite3.o: $(CURRENT)/sqlite3.c $(CURRENT_HEADERS)
	@mkdir -p $(@D)
	$(HOST_CC) $(HOST_CFLAGS) $(CURRENT_FEATURES) -c $< -o $@

$(HOSTS)/%/shell.o: $(SQLITE_SOURCE)/shell.c $(HOSTS)/%/sqlite3.o
	$(HOST_CC) $(HOST_CFLAGS) -c $< -o $@

$(HOSTS)/%/sqlite3: $(HOSTS)/%/shell.o $(HOSTS)/%/sqlite3.o
	$(call link_host,$^)

$(HOSTS)/%/tcl/libtcl.a: $(TCL_SOURCE)/generic/tcl.h
	@mkdir -p $(@D)
	cd $(@D) && unset MAKEFLAGS && { \
	  CC=$(HOST_CC) CFLAGS= $(TCL_SOURCE)/$(TCL_CONFIGURE) --disable-shared && \
	  make CFLAGS_OPTIMIZE='$(TCL_CFLAGS)' TCL_LIB_FILE=$(@F) $(@F); } >log 2>&1 || \
	  { tail -n 40 log; exit 1; }

$(HOSTS)/%/tclsh: test/platforms/tclsh.c $(HOSTS)/%/sqlite3.o $(HOSTS)/%/tcl/libtcl.a \
  | $(SQLITE_SOURCE)/shell.c
	$(call link_host,-DSTATIC_BUILD -I$(TCL_SOURCE)/generic $(SQLITE_SOURCE)/src/tclsqlite.c $^)

.PRECIOUS: $(HOSTS)/%/shell.o $(HOSTS)/%/sqlite3.o $(HOSTS)/%/tcl/libtcl.a
