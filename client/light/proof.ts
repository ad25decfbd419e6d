// Checks one proof: its block against the lineage, and then the thing that it shows against that block.
import {
  type Change,
  type Commitment,
  DecodeError,
  DiffEntry,
  describeChange,
  Evidence,
  fromHex,
  type Hash,
  type JsonValue,
  merkleLeaf,
  merklePathRoot,
  type PeerId,
  Receipt,
  type ReceiptForm,
  RUN_RECEIPT,
  type RunOutcome,
  TRANSACTION_RECEIPT,
  type TransactionOutcome,
} from "../../data-model/index.js";
import { type JsonSource, readDocument, readExactly, readUnchecked, refusing, requireSame } from "./document.js";
import { ProofError } from "./errors.js";
import { Lineage } from "./lineage.js";

export const MAX_PROOF_MIB = 64;

/** The block in which something has been proved to be. */
export interface ProvenBlock {
  readonly chain: string;
  readonly block_height: bigint;
  readonly block_hash: Hash;
  /** The block's time. */
  readonly time_ms: bigint;
  /** Those whose signatures were checked. Block 1 has none: it follows from the genesis hash. */
  readonly signers: readonly PeerId[];
  /** The height of the block that replaced the signers' peer set, or `null` if the light client knows of none. */
  readonly peers_replaced_at: bigint | null;
}

/** What became of a transaction. */
export interface ProvenTransaction extends TransactionOutcome, ProvenBlock {}

/** What became of one run of a trigger. Its block's height and its index tell it from other runs. */
export interface ProvenRun extends RunOutcome, ProvenBlock {
  /** Its place among the block's receipts. */
  readonly index: number;
}

/** A part of the world as one block left it. A later block may have changed it again. */
export interface ProvenChange extends Change, ProvenBlock {
  /** Its place in the block's diff. */
  readonly index: number;
}

/** One of the things that proofs are of. */
export interface Subject<T> {
  /** The member of a proof that shows it. */
  readonly member: string;
  readonly name: string;
  readonly tree: "receipts" | "diff";
  /** Its bytes, if its JSON form can give them. */
  encode?(shown: JsonValue): Uint8Array;
  /** Is given proved bytes only. */
  decode(bytes: Uint8Array, index: number): { readonly value: T; readonly json: JsonValue };
}

const PROVED = { trusted: true };

function receipts<T>(form: ReceiptForm<T>, name: string): Subject<T> {
  return {
    member: form.member,
    name,
    tree: "receipts",
    encode: (shown) => Receipt.encode(form.receiptOf(readUnchecked(form.codec, shown))),
    decode(bytes) {
      const value = form.show(Receipt.decode(bytes, PROVED));
      if (value === undefined) throw new ProofError("wrong-subject", `The proof's receipt is not a ${form.member}'s`);
      return { value, json: form.codec.toJSON(value) };
    },
  };
}

function indexed<T>(subject: Subject<T>): Subject<T & { readonly index: number }> {
  return {
    ...subject,
    decode(bytes, index) {
      const { value, json } = subject.decode(bytes, index);
      return { value: { index, ...value }, json };
    },
  };
}

export const TRANSACTION = receipts(TRANSACTION_RECEIPT, "the transaction's outcome and events");

export const RUN = indexed(receipts(RUN_RECEIPT, "the trigger run's outcome and events"));

export const CHANGE = indexed<Change>({
  member: "change",
  name: "the entry of the diff",
  tree: "diff",
  decode(bytes) {
    const change = describeChange(DiffEntry.decode(bytes, PROVED));
    return { value: change, json: change };
  },
});

function leafOf({ encode, member }: Subject<unknown>, shown: JsonValue, { scale }: Evidence): Uint8Array {
  if (scale === null && encode) return refusing("malformed", `The proof's ${member} is malformed`, () => encode(shown));
  if (scale !== null && scale.length % 2 === 0 && !/[^0-9A-F]/.test(scale)) return fromHex(scale);
  throw new ProofError("malformed", "The proof is malformed: `scale` must be upper-case hex");
}

function open<T>(subject: Subject<T>, shown: JsonValue, evidence: Evidence, commitment: Commitment, height: bigint): T {
  const { member, name, tree } = subject;
  const [count, root] =
    tree === "receipts"
      ? [commitment.receipt_count, commitment.receipts_root]
      : [commitment.diff_count, commitment.diff_root];
  const bytes = leafOf(subject, shown, evidence);
  const reached = merklePathRoot(merkleLeaf(tree, bytes), evidence, count);
  const uncommitted = `Block ${height} did not commit to ${name} as shown`;
  if (reached === undefined) {
    throw new ProofError(
      "altered",
      `The proof's path does not fit index ${evidence.index} in a tree of ${count} leaves`,
    );
  }
  if (reached !== root) throw new ProofError("altered", uncommitted);
  try {
    const { value, json } = subject.decode(bytes, evidence.index);
    // The bytes alone would leave room for a member that no codec reads, or for a number that one rounds.
    refusing("altered", uncommitted, () => requireSame({ [member]: shown }, { [member]: json }));
    return value;
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    throw new ProofError("unsupported", `This version cannot read ${name}: ${error.message}`);
  }
}

/** Returns what the proof shows, and `known` with the changes that it brings. */
export function checkProof<T>(
  subject: Subject<T>,
  source: JsonSource,
  anchor: Hash,
  known: Lineage | undefined,
): { readonly proven: T & ProvenBlock; readonly lineage: Lineage } {
  const { [subject.member]: shown, ...rest } = readDocument("The proof", source, MAX_PROOF_MIB);
  if (shown === undefined) {
    const other = [TRANSACTION, RUN, CHANGE].find(({ member }) => member in rest);
    if (other) throw new ProofError("wrong-subject", `The proof is of ${other.name}, not of ${subject.name}`);
    throw new ProofError("malformed", `This is no proof: it has no \`${subject.member}\``);
  }
  const evidence = readExactly("The proof", Evidence, rest);
  const { genesis, changes, block } = evidence;
  const start = Lineage.from(anchor, genesis);
  const lineage = (known ?? start).with(changes);
  const closing = block === null ? undefined : lineage.certify(block);
  const { header, commitment } = block ?? genesis;
  const proven = {
    ...open(subject, shown, evidence, commitment, header.height),
    chain: genesis.chain,
    block_height: header.height,
    block_hash: commitment.header_hash,
    time_ms: header.creation_time_ms,
    signers: block?.signatures.map(({ peer }) => peer) ?? [],
    peers_replaced_at: closing?.header.height ?? null,
  };
  return { proven, lineage };
}
