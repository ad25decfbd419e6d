import {
  accountId,
  BlockHeader,
  type Certificate,
  DecodeError,
  digest,
  GENESIS_DOMAIN,
  hashOf,
  type InstructionBox,
  quote,
  type RegisterBox,
  rejectionCauses,
  SignedBlock,
  SignedTransaction,
  transactionsRoot,
  verifySignature,
} from "../../data-model/index.js";
import type { Execution } from "../ledger/execution.js";
import { MissingModule } from "../ledger/modules/code.js";
import type { Identity } from "../store/records.js";
import { type Block, type Settled, settle, toSignedBlock } from "./block.js";
import type { Chain } from "./chain.js";
import { PeerError } from "./environment.js";
import type { Body } from "./messages.js";
import { MODULE_ADVICE } from "./modules.js";

/** Genesis is signed by the genesis key and needs no vote. */
export const GENESIS_CERTIFICATE: Certificate = { round: 0, votes: [] };

/** Why a genesis is refused. */
export interface GenesisFault {
  readonly message: string;
  /** Set if the ledger refused one of its instructions. */
  readonly failed?: {
    readonly transaction: number;
    readonly index: number;
    /** Such as ``Register Domain `wonderland` ``. */
    readonly summary: string;
    readonly causes: readonly string[];
  };
}

type Executor = Pick<Chain, "execute">;

function idOf(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  if (typeof value !== "object" || value === null) return undefined;
  const { id, inner, name } = value as Record<string, unknown>;
  return idOf(id ?? inner ?? name);
}

function summarise({ kind, value }: InstructionBox): string {
  if (!("kind" in value)) return kind;
  const { source, object, destination, trigger } = value.value as Record<string, unknown>;
  const ids = [source, object, destination, trigger].flatMap((part) => idOf(part) ?? []);
  return [kind, value.kind, ...ids.map((id) => quote(id, 300))].join(" ");
}

export function executionFault({ transactions }: Block, execution: Execution): GenesisFault | undefined {
  for (const [transaction, { payload }] of transactions.entries()) {
    const rejection = execution.receipts[transaction]?.rejection;
    if (!rejection) continue;
    const causes = rejectionCauses(rejection);
    const message = `its transaction ${transaction} failed: ${causes.join(": ")}`;
    const index = execution.failedInstructions.get(transaction) ?? -1;
    const instruction = payload.instructions.kind === "Instructions" ? payload.instructions.value[index] : undefined;
    if (instruction === undefined) return { message };
    const summary = summarise(instruction);
    return {
      message: `the instruction at index ${index} (${summary}) of ${message}`,
      failed: { transaction, index, summary, causes },
    };
  }
  if (execution.peers.length > 0) return undefined;
  return { message: "it registers no peer: list the peers' public keys in `topology`" };
}

function decode(body: Body): Block | string {
  try {
    const block = { ...body, transactions: body.transactions.map((bytes) => SignedTransaction.decode(bytes)) };
    // Clients decode block 1 with checks of their own, which it must pass too.
    SignedBlock.decode(SignedBlock.encode(toSignedBlock(block, [])), {
      crypto: { key: () => true, signature: () => true },
    });
    return block;
  } catch (error) {
    if (error instanceof DecodeError) return error.message;
    throw error;
  }
}

/** The place of a transaction's kind in a genesis: upgrade, parameters, instructions, WASM triggers, peers. */
function rankOf({ payload: { instructions } }: SignedTransaction): number {
  const all = (test: (instruction: InstructionBox) => boolean): boolean =>
    instructions.kind === "Instructions" && instructions.value.every(test);
  const registered = ({ kind, value }: InstructionBox): RegisterBox | undefined =>
    kind === "Register" ? value : undefined;
  const isWasmTrigger = (box?: RegisterBox): boolean =>
    box?.kind === "Trigger" && box.value.object.action.executable.kind === "Wasm";
  if (all(({ kind }) => kind === "Upgrade")) return 0;
  if (all(({ kind }) => kind === "SetParameter")) return 1;
  if (all((instruction) => isWasmTrigger(registered(instruction)))) return 3;
  return all((instruction) => registered(instruction)?.kind === "Peer") ? 4 : 2;
}

// The signed header does not fix the order, so a peer that passes genesis on could change it.
// Times do, and where Iroha's tools give equal times, kinds do.
function follows(next: SignedTransaction, previous: SignedTransaction): boolean {
  const laterMs = next.payload.creation_time_ms - previous.payload.creation_time_ms;
  return laterMs > 0n || (laterMs === 0n && rankOf(next) >= rankOf(previous));
}

function contentFault({ transactions }: Block, settings: Identity): string | undefined {
  for (const { payload } of transactions) {
    if (payload.chain !== settings.chain) {
      return `it is for chain ${quote(payload.chain)}, but \`chain\` is ${quote(settings.chain)}`;
    }
    if (payload.authority !== accountId(settings.genesisKey, GENESIS_DOMAIN)) {
      return `one of its transactions is by ${payload.authority}, not by the genesis account`;
    }
  }
  const ordered = transactions.slice(1).every((next, index) => follows(next, transactions[index] as SignedTransaction));
  return ordered ? undefined : "its transactions are not in the order in which they were made";
}

/** The checks of block 1 that need no execution. A string is a fault. */
export function admitGenesis(settings: Identity, body: Body): Block | string {
  const { header, signature } = body;
  if (header.height !== 1n || header.prev_block_hash !== null) return "it is not a first block";
  if (!verifySignature(settings.genesisKey, digest(BlockHeader.encode(header)), signature)) {
    return `it is not signed by \`genesis.public_key\`, ${settings.genesisKey}`;
  }
  if (header.creation_time_ms > Number.MAX_SAFE_INTEGER / 2) return "its time is out of range";
  if (header.transactions_hash !== transactionsRoot(body.transactions.map(hashOf))) {
    return "its header names other transactions";
  }
  const block = decode(body);
  return typeof block === "string" ? block : (contentFault(block, settings) ?? block);
}

/** Checks and executes block 1. A string is a fault. Throws a `PeerError` if it needs code that this peer lacks. */
export function executeGenesis(chain: Executor, settings: Identity, body: Body): Settled | string {
  const block = admitGenesis(settings, body);
  if (typeof block === "string") return block;
  try {
    const execution = chain.execute(block);
    return executionFault(block, execution)?.message ?? settle(block, execution, undefined);
  } catch (cause) {
    if (!(cause instanceof MissingModule)) throw cause;
    throw new PeerError(`The genesis block installs ${cause.message}. ${MODULE_ADVICE}`, { cause });
  }
}
