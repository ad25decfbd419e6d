import { Peer } from "./address.js";
import { BlockMessage, BlockSubscriptionRequest } from "./block.js";
import { type Codec, type Described, defineCodec, type SchemaEntry } from "./codec/codec.js";
import { vec } from "./codec/collections.js";
import { TransactionHash } from "./crypto/hash.js";
import { EventSubscriptionRequest } from "./event-filters.js";
import { EventMessage } from "./events.js";
import { RawGenesisTransaction } from "./genesis.js";
import { MultisigInstructionBox, MultisigProposalValue } from "./multisig.js";
import { TOKENS } from "./permission-tokens.js";
import { QueryResponse } from "./query/output.js";
import { SignedQuery } from "./query/request.js";
import { Status } from "./status.js";
import { compareText } from "./text.js";

function collect(roots: readonly Described[]): Map<string, Described> {
  const found = new Map<string, Described>();
  const seen = new Set<Described>();
  const visit = (type: Described): void => {
    if (seen.has(type)) return;
    seen.add(type);
    // A `lazy` reference names itself and leads to the real declaration.
    const isReference = type.schema === type.name && type.parts().length > 0;
    if (!isReference && !found.has(type.name)) found.set(type.name, type);
    type.parts().forEach(visit);
  };
  roots.forEach(visit);
  return new Map([...found].sort(([a], [b]) => compareText(a, b)));
}

/** The schema entries of some types and of all that they contain, sorted by name. */
export function schemaOf(roots: readonly Described[]): Record<string, SchemaEntry> {
  return Object.fromEntries([...collect(roots)].map(([name, { schema }]) => [name, schema]));
}

function wireRoots(): Described[] {
  const hashes = vec(TransactionHash);
  return [
    BlockMessage,
    BlockSubscriptionRequest,
    EventMessage,
    EventSubscriptionRequest,
    SignedQuery,
    QueryResponse,
    Status,
    Peer,
    RawGenesisTransaction,
    MultisigInstructionBox,
    MultisigProposalValue,
    // Iroha lists this type, though no message holds one.
    defineCodec({ ...hashes, name: "MerkleTree<SignedTransaction>" }, hashes),
    ...Object.values(TOKENS),
  ];
}

/** Every type of Iroha's wire format by its schema name, sorted. */
export function wireTypes(): ReadonlyMap<string, Codec<unknown>> {
  return collect(wireRoots()) as Map<string, Codec<unknown>>;
}

/** What `GET /schema` and `kagami schema` give. */
export function wireSchema(): Record<string, SchemaEntry> {
  return schemaOf(wireRoots());
}
