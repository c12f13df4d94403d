# make test-cluster: sam on three dqlite nodes, whose leader is killed, and on dqlite's VFS alone.

CHECK_PACKAGES += libdqlite-dev go-dqlite

CLUSTER_PROGRAMS = $(BUILD)/test/cluster/node $(BUILD)/test/cluster/lost_commit_test

$(CLUSTER_PROGRAMS): $(BUILD)/%: %.c test/check.h $(EMBEDDED)/sam.o
	@mkdir -p $(@D)
	$(link_embedded) -ldqlite -lsqlite3 -o $@

test-cluster: $(CLUSTER_PROGRAMS)
	tclsh test/run.tcl $(BUILD)/test/cluster/lost_commit_test
	$(PYTHON) -B test/cluster/failover.py $(BUILD)/test/cluster/node

.PHONY: test-cluster
