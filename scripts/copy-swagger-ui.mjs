// Copies what `/docs` serves into dist/. The package stays a dev dependency: it is large, and depends on a telemetry tool.
import { copyFileSync, mkdirSync } from "node:fs";
import { createRequire } from "node:module";

const FILES = [
  "swagger-ui-bundle.js",
  "swagger-ui.css",
  "favicon-32x32.png",
  "LICENSE",
  "NOTICE",
  "swagger-ui-bundle.js.LICENSE.txt",
];

const { resolve } = createRequire(import.meta.url);
const target = new URL("../dist/swagger-ui/", import.meta.url);
mkdirSync(target, { recursive: true });
for (const name of FILES) copyFileSync(resolve(`swagger-ui-dist/${name}`), new URL(name, target));
