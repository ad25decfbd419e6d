import type { KeyObject, X509Certificate } from "node:crypto";
import type { ChainId, KeyPair, Level, Peer, PublicKey, SocketAddr } from "../../data-model/index.js";
import type { ModuleSource } from "../modules/index.js";
import type { PluginConfig } from "./plugins.js";

/** What Torii shows to clients over TLS. */
export interface TlsIdentity {
  /** Its own certificate first, then those of the authorities above it. */
  readonly certificates: readonly X509Certificate[];
  readonly key: KeyObject;
}

/** A peer's settings, checked and with defaults filled in. Paths are absolute. */
export interface PeerConfig {
  readonly chain: ChainId;
  readonly keyPair: KeyPair;
  /** Where to find other peers. Never this peer itself. */
  readonly trustedPeers: readonly Peer[];
  /** The code that this peer holds. The chain decides which of it runs. */
  readonly modules?: readonly ModuleSource[] | undefined;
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
    readonly readAccess: "open" | "accounts";
    /** How much is served of the JSON routes and the streams, which no custom executor judges. The default is `all`. */
    readonly uncheckedReads?: "all" | "outcomes" | "none";
    /** Guards `POST /configuration`, and opens the operator's routes. Without one, only loopback may post. */
    readonly adminToken: string | null;
    /** Each as a browser writes it in `Origin`, or `*`. */
    readonly allowedOrigins: readonly string[];
    readonly tls: TlsIdentity | null;
  };
  readonly queue: {
    readonly capacity: number;
    readonly capacityPerUser: number;
    readonly transactionTimeToLiveMs: number;
  };
  readonly plugins?: readonly PluginConfig[] | undefined;
  readonly storeDir: string;
  readonly logger: {
    readonly level: Level;
    readonly filter: string | null;
    readonly format: "full" | "compact" | "pretty" | "json";
  };
}
