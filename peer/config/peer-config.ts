import type { ChainId, KeyPair, Level, Peer, PublicKey, SocketAddr } from "../../data-model/index.js";

/** A peer's settings, checked and with defaults filled in. Paths are absolute. */
export interface PeerConfig {
  readonly chain: ChainId;
  readonly keyPair: KeyPair;
  /** Where to find other peers. Never this peer itself. */
  readonly trustedPeers: readonly Peer[];
  readonly genesis: {
    readonly publicKey: PublicKey;
    /** The encoded `SignedBlock`, known to decode, if this peer was given the file. */
    readonly block: Uint8Array | null;
  };
  readonly network: {
    readonly address: SocketAddr;
    readonly publicAddress: SocketAddr;
    readonly blockGossipSize: number;
    readonly blockGossipPeriodMs: number;
    readonly transactionGossipSize: number;
    readonly transactionGossipPeriodMs: number;
    readonly idleTimeoutMs: number;
  };
  readonly torii: {
    readonly address: SocketAddr;
    readonly maxContentLength: number;
    readonly queryIdleTimeMs: number;
    readonly queryStoreCapacity: number;
    readonly queryStoreCapacityPerUser: number;
    /** Guards `POST /configuration`. Without one, only loopback may post. */
    readonly adminToken: string | null;
  };
  readonly queue: {
    readonly capacity: number;
    readonly capacityPerUser: number;
    readonly transactionTimeToLiveMs: number;
  };
  readonly storeDir: string;
  readonly logger: {
    readonly level: Level;
    readonly filter: string | null;
    readonly format: "full" | "compact" | "pretty" | "json";
  };
}
