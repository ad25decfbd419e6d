/**
 * A peer as a library: what `irohad` runs.
 *
 * @example
 * const { config } = loadConfig({ file: "peer0.toml", env: process.env });
 * const peer = await startPeer(config);
 * await peer.stop();
 *
 * @module
 */

export { type Backup, type BackupOptions, backUpStore } from "./audit/backup.js";
export type { StoreFacts } from "./audit/facts.js";
export { checkGenesis, type GenesisCheckOptions, type GenesisVerdict } from "./audit/genesis-check.js";
export type { StoreProgress, StoreWorkOptions } from "./audit/progress.js";
export { readStoredBlocks, type StoredBlocks } from "./audit/read-blocks.js";
export { type VerifyOptions, verifyStore } from "./audit/verify.js";
export { ConfigError, loadConfig, loadPublicConfig, type PublicConfig } from "./config/index.js";
export type { PeerConfig } from "./config/peer-config.js";
export type { ModuleCode } from "./ledger/modules/code.js";
export { checkWasm, type WasmFacts } from "./ledger/wasm-checks.js";
export type { Log } from "./log.js";
export { loadModules, ModuleError, type ModuleSource, SHIPPED_MODULES } from "./modules/index.js";
export { PeerError } from "./node/environment.js";
export { type Logging, type RunningPeer, startPeer } from "./start.js";
export { StoreError } from "./store/engine.js";
