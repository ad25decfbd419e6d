import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

const load = createRequire(import.meta.url);
const MANIFEST = "hifumi/package.json";

export const PACKAGE_ROOT: URL = new URL(".", pathToFileURL(load.resolve(MANIFEST)));
export const VERSION: string = load(MANIFEST).version;
