// Bundles the TypeScript into the one script that index.html loads.
import { build } from "esbuild";

await build({
  entryPoints: ["web/script/index.ts"],
  outfile: "target/web/script.js",
  bundle: true,
  minify: true,
  globalName: "weaklens",
});
