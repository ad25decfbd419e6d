// Rewrites the tables of docs/configuration.md from the built schema.
import { readFileSync, writeFileSync } from "node:fs";
import { withReference } from "../dist/peer/config/reference.js";

const page = new URL("../docs/configuration.md", import.meta.url);
writeFileSync(page, withReference(readFileSync(page, "utf8")));
