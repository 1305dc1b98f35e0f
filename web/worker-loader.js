// Starts the engine. The query string names the build, so that no cache serves an older one.
/* global importScripts, location, reportError, wasm_bindgen */
importScripts(`worker.js${location.search}`);
wasm_bindgen({ module_or_path: `worker_bg.wasm${location.search}` }).catch((error) => reportError(error));
