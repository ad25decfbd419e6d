import { z } from "zod";
import {
  CertifiedHeader,
  CHANGE_KINDS,
  Evidence,
  GenesisRecord,
  Hash,
  type JsonObject,
  PeerChange,
  PeerChanges,
  PROOF_VERSION,
  type ReceiptForm,
  RUN_RECEIPT,
  RunOutcome,
  TRANSACTION_RECEIPT,
  TransactionOutcome,
  toHex,
} from "../../../../data-model/index.js";
import type { Position, Snapshot } from "../../../ledger/storage.js";
import { busy, content, json, Refused, type Reply } from "../../http/replies.js";
import { networkOf } from "../network.js";
import { notFound } from "../problems.js";
import { type ApiRoute, route, type Services } from "../route.js";
import { hash, height, integer, named, wire } from "../schemas.js";
import { list, object } from "./json-text.js";
import { certifiedHeader, changesBetween, genesisRecord } from "./lineage.js";
import { MAX_RECEIPT_BYTES, showChange, showOutcome } from "./subjects.js";
import { Trees } from "./trees.js";

const EVIDENCE = {
  version: z.literal(PROOF_VERSION),
  scale: z.string().nullable().describe("The bytes that were hashed, in hex, where the JSON does not determine them"),
  index: z.int().min(0).describe("The leaf's place in its tree"),
  path: z.array(wire(Hash)).describe("The siblings on the way to the root, lowest first"),
  block: wire(CertifiedHeader).nullable().describe("Null for block 1, which follows from the genesis hash"),
  changes: z
    .array(wire(PeerChange))
    .describe("The changes of the peer set up to that block; none if they are too many"),
  genesis: wire(GenesisRecord),
};
const CHANGE = z.object({ kind: z.enum(CHANGE_KINDS), id: z.string().nullable(), value: z.unknown() });
const NO_GENESIS = "This peer has no genesis yet";
const TOO_LARGE = "It is too large to show in a proof";

/** About how much more memory a proof takes, while it is made, than its leaf. */
const JSON_GROWTH = 6;

type Work = Generator<void, Reply>;

function printed(text: string): Reply {
  return content(200, "application/json", Buffer.from(text));
}

function summaryOf({ chain }: Snapshot, height: number): ReturnType<typeof chain.summary> {
  if (height > chain.height) throw notFound(`There is no block ${height} yet`);
  return chain.summary(height);
}

export function proofRoutes({ context: { backend, config }, pool }: Services): ApiRoute[] {
  const trees = new Trees(pool);

  function* reading(work: (snapshot: Snapshot) => Work | Reply): Work {
    const snapshot = backend.snapshot();
    try {
      if (snapshot.chain.height === 0) throw notFound(NO_GENESIS);
      const result = work(snapshot);
      return "status" in result ? result : yield* result;
    } finally {
      snapshot.release();
    }
  }

  /** Of a receipt, or without a `form` of an entry of the diff. */
  function* prove<T>(snapshot: Snapshot, { height, index }: Position, form?: ReceiptForm<T>): Work {
    const tree = form ? "receipts" : "diff";
    const genesis = genesisRecord(snapshot, config.chain);
    const block = height === 1 ? null : certifiedHeader(snapshot, height, snapshot.index.peersAfter(height - 1));
    const { changes, more } = yield* changesBetween(snapshot, 1, height);
    const path = yield* trees.path(snapshot.chain, height, tree, index);
    const leaf = snapshot.chain.leaf(height, tree, index);
    const lease = pool.lease();
    try {
      if (!lease.resize(Math.min(leaf.length, MAX_RECEIPT_BYTES) * JSON_GROWTH))
        throw new Refused(busy("too many large proofs are being made", "/v1/"));
      const { member, text, exact } = form ? yield* showOutcome(form, leaf) : showChange(leaf);
      const scale = exact ? null : toHex(leaf).toUpperCase();
      const evidence = Evidence.toJSON({ version: PROOF_VERSION, scale, index, path, block, changes: [], genesis });
      const members = { version: null, [member]: null, ...(evidence as JsonObject) };
      return printed(object(members, { [member]: text, changes: list(more ? [] : changes) }));
    } finally {
      lease.resize(0);
    }
  }

  function proveTransaction(snapshot: Snapshot, hash: Hash): Work {
    const position = snapshot.chain.locate(hash);
    if (position !== undefined) return prove(snapshot, position, TRANSACTION_RECEIPT);
    const state = backend.pending(hash);
    throw notFound(`No block holds that transaction${state ? `: it is ${state}` : ""}`);
  }

  function proveRun(snapshot: Snapshot, { height, index }: Position): Work {
    const { transactionCount, commitment } = summaryOf(snapshot, height);
    // The block's own receipt lies between those of its transactions and those of its runs.
    const [first, last] = [transactionCount + 1, commitment.receipt_count - 1];
    if (index >= first && index <= last) return prove(snapshot, { height, index }, RUN_RECEIPT);
    const runs = last < first ? "no trigger run" : `its trigger runs at the indexes from ${first} to ${last}`;
    throw notFound(`Block ${height} has ${runs}`);
  }

  function proveChange(snapshot: Snapshot, { height, index }: Position): Work {
    const { diff_count } = summaryOf(snapshot, height).commitment;
    if (index < diff_count) return prove(snapshot, { height, index });
    throw notFound(`The diff of block ${height} has ${diff_count} entries, counted from 0`);
  }

  function* listChanges(snapshot: Snapshot, after: number): Work {
    const tip = snapshot.chain.height;
    const { changes, more } = yield* changesBetween(snapshot, Math.min(after, tip), tip);
    const latest = more || tip === 1 ? null : certifiedHeader(snapshot, tip, snapshot.index.peersAfter(tip - 1));
    const total = snapshot.index.peerSetCount() - 1;
    const page = PeerChanges.toJSON({
      genesis: genesisRecord(snapshot, config.chain),
      changes: [],
      total,
      more,
      latest,
    });
    return printed(object(page as JsonObject, { changes: list(changes) }));
  }

  function describeGenesis({ chain }: Snapshot): Reply {
    return json(networkOf(config.chain, chain));
  }

  return [
    route({
      method: "GET",
      path: "/v1/transactions/{hash}/proof",
      params: { hash },
      docs: {
        operation: "getTransactionProof",
        tag: "Proofs",
        summary: "Prove a transaction's outcome and events",
        description:
          "The SDK's light client and `iroha transaction verify` check the reply with the genesis hash alone.",
        reply: named("TransactionProof", z.object({ transaction: wire(TransactionOutcome), ...EVIDENCE })),
        problems: { 404: "No block holds that transaction", 422: TOO_LARGE },
      },
      answer: ({ params, paced }) => paced(reading((snapshot) => proveTransaction(snapshot, params.hash))),
    }),
    route({
      method: "GET",
      path: "/v1/blocks/{height}/runs/{index}/proof",
      params: { height, index: integer(0, 2 ** 32 - 1).describe("The run's place among the block's receipts.") },
      docs: {
        operation: "getRunProof",
        tag: "Proofs",
        summary: "Prove the outcome and events of a trigger's run",
        description:
          "An entry of a history has the height and the index. So has an event's id, as its first two parts.",
        reply: named("RunProof", z.object({ run: wire(RunOutcome), ...EVIDENCE })),
        problems: { 404: "No such block or run", 422: TOO_LARGE },
      },
      answer: ({ params, paced }) => paced(reading((snapshot) => proveRun(snapshot, params))),
    }),
    route({
      method: "GET",
      path: "/v1/blocks/{height}/diff/{index}/proof",
      params: { height, index: integer(0, 2 ** 32 - 1) },
      docs: {
        operation: "getChangeProof",
        tag: "Proofs",
        summary: "Prove an entry of a block's diff",
        reply: named("ChangeProof", z.object({ change: CHANGE, ...EVIDENCE })),
        problems: { 404: "No such block or entry", 422: TOO_LARGE },
      },
      answer: ({ params, paced }) => paced(reading((snapshot) => proveChange(snapshot, params))),
    }),
    route({
      method: "GET",
      path: "/v1/peer-changes",
      query: { after: height.optional().describe("Only the changes in blocks above this one") },
      docs: {
        operation: "getPeerChanges",
        tag: "Proofs",
        summary: "Prove the changes of the peer set",
        description: "Oldest first. While `more` is true, ask again after the height of the last change.",
        reply: wire(PeerChanges),
        problems: { 404: NO_GENESIS },
      },
      answer: ({ query, paced }) => paced(reading((snapshot) => listChanges(snapshot, query.after ?? 1))),
    }),
    route({
      method: "GET",
      path: "/v1/genesis",
      docs: {
        operation: "getGenesis",
        tag: "Proofs",
        summary: "The genesis hash, from which proofs are checked",
        description: "Nothing can prove it, so take it only from a peer that you trust. It is not block 1's hash.",
        reply: named("Genesis", z.object({ chain: z.string(), genesis_hash: wire(Hash) })),
        problems: { 404: NO_GENESIS },
      },
      answer: ({ paced }) => paced(reading(describeGenesis)),
    }),
  ];
}
