// Makes WebAssembly deterministic on an engine that has no fuel. docs/metering.md gives the rules.
export { type Compiled, compile, Guest, type GuestLimits, Trap, type TrapKind } from "./guest.js";
export { compileFuel, instrument, type Metered, type ModuleFacts } from "./instrument.js";
export { CACHED_BYTES } from "./limits.js";
export { ModuleRefused } from "./refused.js";
export { assemble } from "./text/assemble.js";
