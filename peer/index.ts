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
export { ConfigError, loadConfig } from "./config/index.js";
export type { PeerConfig } from "./config/peer-config.js";
export type { Log } from "./log.js";
export { PeerError } from "./node/environment.js";
export { type Logging, type RunningPeer, startPeer } from "./start.js";
export { StoreError } from "./store/engine.js";
