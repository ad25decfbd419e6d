// Execution is synchronous, so `import()` cannot load the host when the first module turns up. `require` can.
import { createRequire } from "node:module";
import type { WasmHost } from "./index.js";

let host: WasmHost | undefined;

export function wasmHost(): WasmHost {
  host ??= createRequire(import.meta.url)("./index.js").wasmHost() as WasmHost;
  return host;
}
