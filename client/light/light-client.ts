import {
  enableCurves,
  GenesisRecord,
  type Hash,
  PeerChange,
  type PeerId,
  PROOF_VERSION,
  scale,
  stringifyJson,
} from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import type { HashText } from "../id-text.js";
import { invalid, MAX_U32, parseId, parseInteger } from "../input.js";
import { type ReaderOptions, readingTorii } from "../read/open.js";
import type { Torii } from "../transport/torii.js";
import type { Transport } from "../transport/transport.js";
import { type JsonSource, readDocument, readExactly } from "./document.js";
import { ProofError, type ProofFault } from "./errors.js";
import { Lineage } from "./lineage.js";
import {
  CHANGE,
  checkProof,
  type ProvenBlock,
  type ProvenChange,
  type ProvenRun,
  type ProvenTransaction,
  RUN,
  type Subject,
  TRANSACTION,
} from "./proof.js";
import { catchUp, fetchDocument } from "./remote.js";

export interface LightClientOptions {
  /** The one thing that is trusted: what `iroha peer genesis-hash` prints. It is not block 1's hash. */
  readonly genesisHash: string;
  /** What an earlier light client's `save` gave. It is checked again. */
  readonly state?: JsonSource | null | undefined;
  /** Whom `sync` and the `prove` calls ask. The peer need not be trusted. A client's options fit. */
  readonly peer?: ReaderOptions | undefined;
}

/** The newest block that a peer has proved, and the peers that decide the one after it. */
export interface SyncResult {
  readonly block_height: bigint;
  readonly time_ms: bigint;
  readonly peers: readonly PeerId[];
}

/** A result, with the text of its proof to keep or to pass on. */
export type WithProof<T> = T & { readonly proof: string };

/** Checks proofs against the genesis hash, and remembers each change of the peer set that it has seen proved. */
export interface LightClient {
  readonly genesisHash: Hash;

  /**
   * Checks a transaction's proof, with no peer. Throws a `ProofError`. Without `hash`, a true proof
   * of any transaction passes, and so does that of a rejected one: look at `status`.
   *
   * @example
   * const { status, events } = light.verifyTransaction(await file.text(), hash);
   */
  verifyTransaction<H extends string>(proof: JsonSource, hash?: HashText<H>): ProvenTransaction;

  /** The same for a run of a trigger. */
  verifyRun(proof: JsonSource): ProvenRun;

  /** The same for an entry of a block's diff. */
  verifyChange(proof: JsonSource): ProvenChange;

  /**
   * Fetches a transaction's proof from the peer, and checks it.
   *
   * @example
   * const { status, proof } = await light.proveTransaction(hash);
   */
  proveTransaction<H extends string>(
    hash: HashText<H>,
    options?: RequestOptions,
  ): Promise<WithProof<ProvenTransaction>>;

  /** The same for a trigger's run, by the `block_height` and `index` that a history gives it. */
  proveRun(height: number | bigint, index: number, options?: RequestOptions): Promise<WithProof<ProvenRun>>;

  /** The same for the entry at `index` in a block's diff. */
  proveChange(height: number | bigint, index: number, options?: RequestOptions): Promise<WithProof<ProvenChange>>;

  /** Learns the changes of the peer set from the peer. From then on, what former peers sign for later blocks is refused. */
  sync(options?: RequestOptions): Promise<SyncResult>;

  /** All that it has learnt, as JSON text for `state`. */
  save(): string;
}

const State = scale.struct("LightClientState", {
  version: scale.u32,
  genesis: scale.option(GenesisRecord),
  changes: scale.vec(PeerChange),
});
const MAX_STATE_MIB = 256;

// A proof comes without changes if there are too many, and an earlier peer may have left a pair of them out.
const SYNC_MAY_CURE: readonly ProofFault[] = ["missing-change", "former-peers", "conflict"];

function restore(anchor: Hash, state: JsonSource): Lineage | undefined {
  const what = "The saved state";
  const { genesis, changes } = readExactly(what, State, readDocument(what, state, MAX_STATE_MIB));
  if (genesis !== null) return Lineage.from(anchor, genesis).with(changes);
  if (changes.length > 0) throw new ProofError("malformed", `${what} has changes, and no genesis`);
  return undefined;
}

export function openLightClient(
  options: LightClientOptions,
  transportFor: (peer: ReaderOptions) => Transport,
): LightClient {
  // Peers may have keys of any algorithm.
  enableCurves();
  const { state, peer } = options;
  const anchor = parseId("Hash", options.genesisHash);
  const torii = peer && readingTorii(peer, transportFor(peer));
  let known = state === undefined || state === null ? undefined : restore(anchor, state);

  const online = (): Torii => {
    if (torii) return torii;
    throw invalid("This light client has no peer to ask", "Create it with { peer: { url } }.");
  };

  /** `mismatch` says how the result differs from the one that is wanted, if it does. */
  function verify<T>(
    subject: Subject<T>,
    proof: JsonSource,
    mismatch?: (proven: T & ProvenBlock) => string | false,
  ): T & ProvenBlock {
    const { proven, lineage } = checkProof(subject, proof, anchor, known);
    const other = mismatch?.(proven);
    if (other) throw new ProofError("wrong-subject", `The proof is of ${other}`);
    known = lineage;
    return proven;
  }

  function verifyTransaction(proof: JsonSource, hash?: unknown): ProvenTransaction {
    const wanted = hash === undefined ? undefined : parseId("Hash", hash);
    const other = ({ hash }: ProvenTransaction): string | false => hash !== (wanted ?? hash) && "another transaction";
    return verify(TRANSACTION, proof, other);
  }

  async function sync(options: RequestOptions = {}): Promise<SyncResult> {
    const { lineage, latest } = await catchUp(online(), anchor, known, options);
    // Another call may have learnt something meanwhile.
    const before = new Set(known?.changes);
    const merged = known?.with(lineage.changes.filter((change) => !before.has(change))) ?? lineage;
    const { last } = merged;
    if (latest !== null) merged.certify(latest);
    const newest = latest !== null && latest.header.height > last.header.height ? latest : last;
    if (newest.commitment.next_peers_hash !== last.commitment.next_peers_hash) {
      throw new ProofError("missing-change", `The peer leaves out the change in block ${newest.header.height}`);
    }
    known = merged;
    return { block_height: newest.header.height, time_ms: newest.header.creation_time_ms, peers: [...last.peers] };
  }

  async function prove<T>(route: string, options: RequestOptions, check: (proof: string) => T): Promise<WithProof<T>> {
    const proof = new TextDecoder().decode(await fetchDocument(online(), route, options));
    try {
      return { ...check(proof), proof };
    } catch (error) {
      if (!(error instanceof ProofError && SYNC_MAY_CURE.includes(error.reason))) throw error;
    }
    await sync(options);
    return { ...check(proof), proof };
  }

  async function proveAt<T extends { readonly index: number }>(
    subject: Subject<T>,
    list: "runs" | "diff",
    height: number | bigint,
    index: number,
    options: RequestOptions,
  ): Promise<WithProof<T & ProvenBlock>> {
    const [block, place] = [parseInteger("height", height, 1n), Number(parseInteger("index", index, 0n, MAX_U32))];
    const other = (found: T & ProvenBlock): string | false =>
      (found.block_height !== block || found.index !== place) && `index ${found.index} of block ${found.block_height}`;
    return prove(`v1/blocks/${block}/${list}/${place}/proof`, options, (proof) => verify(subject, proof, other));
  }

  return {
    genesisHash: anchor,
    verifyTransaction,
    verifyRun: (proof) => verify(RUN, proof),
    verifyChange: (proof) => verify(CHANGE, proof),
    proveTransaction: async (hash, options = {}) =>
      prove(`v1/transactions/${parseId("Hash", hash)}/proof`, options, (proof) => verifyTransaction(proof, hash)),
    proveRun: (height, index, options = {}) => proveAt(RUN, "runs", height, index, options),
    proveChange: (height, index, options = {}) => proveAt(CHANGE, "diff", height, index, options),
    sync,
    save: () =>
      stringifyJson(
        State.toJSON({ version: PROOF_VERSION, genesis: known?.genesis ?? null, changes: known?.changes ?? [] }),
      ),
  };
}
