import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, ...globals.node } } },
  { files: ["crates/report/**/*.js", "crates/web/page/worker.js"], languageOptions: { sourceType: "script" } },
  { files: ["crates/web/page/parts.js"], languageOptions: { globals: { enlivenReport: "readonly" } } },
];
