import type { PublicKey } from "../../data-model/index.js";
import type { PeerConfig, TlsIdentity } from "./peer-config.js";
import type { Settings } from "./schema.js";

/** What comes from the files that the settings name. */
export interface Contents {
  readonly self: PublicKey | undefined;
  readonly block: Uint8Array | null;
  readonly tls: TlsIdentity | null;
  readonly adminToken: string | null;
  readonly plugins: PeerConfig["plugins"];
}

export function assemble(
  settings: Settings,
  { self, block, tls, adminToken, plugins }: Contents,
): Omit<PeerConfig, "keyPair"> {
  return {
    chain: settings.chain,
    trustedPeers: settings.trusted_peers.filter(({ id }) => id !== self),
    modules: settings.modules,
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
      uncheckedReads: settings["torii.unchecked_reads"],
      adminToken,
      allowedOrigins: settings["torii.allowed_origins"],
      tls,
    },
    queue: {
      capacity: settings["queue.capacity"],
      capacityPerUser: settings["queue.capacity_per_user"],
      transactionTimeToLiveMs: settings["queue.transaction_time_to_live_ms"],
    },
    plugins,
    storeDir: settings["kura.store_dir"],
    logger: { level: settings["logger.level"], filter: settings["logger.filter"], format: settings["logger.format"] },
  };
}
