import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  { ignores: ["target", "dist", "test-results", "npm/lib"] },
  js.configs.recommended,
  ...typescript.configs.strict,
  { files: ["web/**/*.ts", "npm/*.ts"], rules: { "@typescript-eslint/explicit-function-return-type": "error" } },
];
