import { resolve } from "node:path";
import { crossCheck, genesisSourceFault, readGenesis } from "./cross-checks.js";
import { ConfigError } from "./faults.js";
import { merge } from "./merge.js";
import type { PeerConfig, TlsIdentity } from "./peer-config.js";
import { KEYS, type Key, type Settings, traitsOf } from "./schema.js";
import { readSources } from "./sources.js";
import { readTls } from "./tls.js";

export { ConfigError } from "./faults.js";
export type { PeerConfig } from "./peer-config.js";

export interface ConfigSources {
  /** A TOML file. Without one, the environment must give every required setting. */
  readonly file?: string | undefined;
  readonly env: NodeJS.ProcessEnv;
}

export interface LoadedConfig {
  readonly config: PeerConfig;
  /** Iroha's keys that were set and mean nothing here. */
  readonly ignored: string[];
}

function missingFault(key: Key, file: string | undefined): string {
  const where = file === undefined ? "a file given with --config" : resolve(file);
  return `missing parameter: \`${key}\`; set it in ${where}, or with the variable ${traitsOf(key).env}`;
}

function assemble(settings: Settings, block: Uint8Array | null, tls: TlsIdentity | null): PeerConfig {
  return {
    chain: settings.chain,
    keyPair: settings.private_key,
    trustedPeers: settings.trusted_peers.filter(({ id }) => id !== settings.public_key),
    genesis: { publicKey: settings["genesis.public_key"], block },
    network: {
      address: settings["network.address"],
      publicAddress: settings["network.public_address"],
      blockGossipSize: settings["network.block_gossip_size"],
      blockGossipPeriodMs: settings["network.block_gossip_period_ms"],
      transactionGossipSize: settings["network.transaction_gossip_size"],
      transactionGossipPeriodMs: settings["network.transaction_gossip_period_ms"],
      idleTimeoutMs: settings["network.idle_timeout_ms"],
    },
    torii: {
      address: settings["torii.address"],
      maxContentLength: settings["torii.max_content_len"],
      queryIdleTimeMs: settings["torii.query_idle_time_ms"],
      queryStoreCapacity: settings["torii.query_store_capacity"],
      queryStoreCapacityPerUser: settings["torii.query_store_capacity_per_user"],
      readAccess: settings["torii.read_access"],
      adminToken: settings["torii.admin_token"] ?? null,
      allowedOrigins: settings["torii.allowed_origins"],
      tls,
    },
    queue: {
      capacity: settings["queue.capacity"],
      capacityPerUser: settings["queue.capacity_per_user"],
      transactionTimeToLiveMs: settings["queue.transaction_time_to_live_ms"],
    },
    storeDir: settings["kura.store_dir"],
    logger: { level: settings["logger.level"], filter: settings["logger.filter"], format: settings["logger.format"] },
  };
}

/** Reads a peer's settings from a file and the environment. Throws a `ConfigError` that lists every fault. */
export function loadConfig({ file, env }: ConfigSources): LoadedConfig {
  const sources = readSources(file, env);
  const merged = merge(sources.entries);
  const faults = [...sources.faults, ...merged.faults];
  if (!sources.complete) throw new ConfigError(faults);

  const genesis = readGenesis(merged);
  const { tls, faults: tlsFaults } = readTls(merged);
  faults.push(
    ...merged.missing.map((key) => missingFault(key, file)),
    ...crossCheck(merged),
    ...tlsFaults,
    ...[genesis.fault ?? genesisSourceFault(merged) ?? []].flat(),
  );
  if (faults.length > 0) throw new ConfigError(faults);
  return {
    config: assemble(merged.values as Settings, genesis.block, tls),
    ignored: KEYS.filter((key) => traitsOf(key).ignored && merged.values[key] !== undefined),
  };
}
