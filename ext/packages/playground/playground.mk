# The playground: a static page, made from the WebAssembly package as any application would be.

PLAYGROUND = $(BUILD)/playground
PORT ?= 8000

playground: $(PLAYGROUND)/index.html
	@node ext/packages/playground/serve.mjs $(PLAYGROUND) $(PORT)

$(PLAYGROUND)/index.html: $(WASM_TARBALL) \
  $(wildcard ext/packages/playground/*.* ext/packages/playground/*/*)
	@rm -rf $(@D) && mkdir -p $(@D)
	NODE_PATH=$(WASM):$(NODE_TOOLS)/node_modules $(ESBUILD) --minify-whitespace --outdir=$(@D) \
	  --out-extension:.js=.mjs page=ext/packages/playground/page/main.mjs \
	  worker=ext/packages/playground/worker/main.mjs
	sh ext/packages/wasm/notices.sh $(WASM_PACKAGE)/NOTICES.txt \
	  'Papa Parse' $(NODE_TOOLS)/node_modules/papaparse/LICENSE >$(@D)/NOTICES.txt
	cp $(addprefix $(WASM_PACKAGE)/,sqlite3.wasm sqlite3-opfs-async-proxy.js) \
	  $(addprefix ext/packages/playground/,sample.csv style.css index.html) $(@D)

.PHONY: playground
