import type { KeyPair, PublicKey } from "../../data-model/index.js";
import { modulesSetting, type Prepared } from "../module/prepared.js";

/** What the Compose file and the Kubernetes manifest both describe. */
export interface Swarm {
  readonly chain: string;
  readonly peers: readonly KeyPair[];
  readonly genesisKey: PublicKey;
  readonly block: Uint8Array;
  /** Where that block is kept on this machine. */
  readonly blockPath: string;
  /** The modules that every peer loads. Their bundles are kept beside the block. */
  readonly modules: readonly Prepared[];
  /** From the block's hash. It names the volumes, so a store never meets another genesis than its own. */
  readonly id: string;
}

export interface Image {
  readonly name: string;
  /** False to pull or build it even if it is there. */
  readonly cache: boolean;
}

// Inside a container. The Dockerfile gives the data folder to this user.
export const CONTAINER_USER = 1000;
export const DATA_DIR = "/data";
export const STORE_DIR = `${DATA_DIR}/storage`;
export const CONFIG_DIR = "/config";

/** Compose and Kubernetes both put variables into text at a `$`, and both read `$$` as the character itself. */
export function literal(text: string): string {
  return text.replaceAll("$", () => "$$");
}

export function trustedPeers({ peers }: Swarm, addressOf: (index: number) => string): string {
  return JSON.stringify(peers.map(({ publicKey }, index) => `${publicKey}@${addressOf(index)}`));
}

export function modulesVariable({ modules }: Swarm): { MODULES?: string } {
  return modules.length > 0 ? { MODULES: JSON.stringify(modulesSetting(modules, CONFIG_DIR)) } : {};
}
