// Bundles the editor into the one script that index.html loads.
import { build } from "esbuild";

await build({
  entryPoints: ["web/editor/index.ts"],
  outfile: "target/web/editor.js",
  bundle: true,
  minify: true,
  globalName: "weaklens",
});
