# make test-web: installs the WebAssembly package outside the checkout, and uses it and the
# playground in Node and in Chromium. CHROMIUM names a browser that is not on the PATH, and
# WEB_TESTS='package browser' runs only those files of test/web.

WEB_TEST_PACKAGES = sqlite3 $(if $(CHROMIUM),,chromium)
CHECK_PACKAGES += $(WASM_PACKAGES) $(WEB_TEST_PACKAGES)

test-web: $(PLAYGROUND)/index.html $(LIBRARY)
	@sh ext/packages/prerequisites.sh $(WEB_TEST_PACKAGES)
	SAM_LIBRARY=$(abspath $(LIBRARY)) SAM_PLAYGROUND=$(abspath $(PLAYGROUND)) \
	  sh test/web/run.sh $(abspath $(WASM_TARBALL)) $(NODE_TOOLS)/node_modules $(WEB_TESTS)

.PHONY: test-web
