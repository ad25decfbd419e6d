import { type ChainId, genesisHash, Hash, type JsonObject } from "../../../data-model/index.js";
import type { ChainReader } from "../../ledger/storage.js";

/** What tells a network from any other. A client compares a heartbeat's with that of `/v1/genesis`. */
export function networkOf(chain: ChainId, blocks: ChainReader): JsonObject {
  return { chain, genesis_hash: Hash.toJSON(genesisHash({ chain, commitment: blocks.summary(1).commitment })) };
}
