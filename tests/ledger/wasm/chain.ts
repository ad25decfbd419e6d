// The tests' ledger, with what only modules need: whole headers, encoded transactions and earlier blocks.
import {
  BUILTIN_EXECUTOR,
  blockHash,
  describeRejection,
  QueryResponse,
  scale,
  sealTransaction,
  transactionsRoot,
  ValidationFail,
} from "hifumi/data-model";
import { expect } from "vitest";
import { createLedger } from "../../../peer/ledger/index.js";
import { toSignedBlock } from "../../../peer/node/block.js";
import { upgrade } from "../build.js";
import { CAST, Chain, GENESIS, outcome } from "../chain.js";
import { shown } from "./modules.js";

const NO_SIGNATURE = new Uint8Array(64);

export class FullChain extends Chain {
  blocks = [];
  /** Holds every block to what a ledger with an empty cache makes of it. */
  checksCold = true;

  reader(certificate = { round: 0, votes: [] }) {
    const at = (height) => this.blocks[height - 1];
    return {
      height: this.blocks.length,
      summary: (height) => ({
        header: at(height).header,
        hash: blockHash(at(height).header),
        transactionCount: at(height).transactions.length,
        approvedSoFar: this.blocks.slice(0, height).flatMap(({ transactions }) => transactions).length,
        rejectedSoFar: 0,
        certificate,
      }),
      block: (height) => toSignedBlock({ ...at(height), signature: NO_SIGNATURE }, at(height).receipts),
      receipt: (height, index) => at(height).receipts[index],
    };
  }

  input(list, afterMs) {
    const { header, previousTimeMs, transactions: bare } = super.input(list, afterMs);
    const transactions = bare.map(({ payload }, position) => {
      const unset = { chain: "c", time_to_live_ms: null, nonce: null, metadata: new Map() };
      const creation_time_ms = payload.creation_time_ms - BigInt(position);
      return sealTransaction({ signature: NO_SIGNATURE, payload: { ...unset, ...payload, creation_time_ms } });
    });
    const last = this.blocks.at(-1);
    const rest = {
      prev_block_hash: last ? blockHash(last.header) : null,
      transactions_hash: transactionsRoot(transactions.map(({ hash }) => hash)),
      view_change_index: 0,
    };
    return { header: { ...header, ...rest }, previousTimeMs, transactions, chain: this.reader() };
  }

  commit(input) {
    const cold = this.checksCold ? createLedger(this.state, { modules: this.modules }).execute(input) : undefined;
    const execution = super.commit(input);
    if (cold)
      expect([cold.receiptBytes, cold.diff].map(asText)).toEqual([execution.receiptBytes, execution.diff].map(asText));
    this.blocks.push({ ...input, receipts: execution.receipts });
    return execution;
  }

  /** "ok", or the deepest cause of the rejection. */
  tell(authority, ...instructions) {
    return told(this.send(authority, ...instructions));
  }

  /** The host's answers that the last block's modules have shown. */
  get answers() {
    return shown(this.last).map((bytes) => (bytes.length === 1 ? "ok" : Answer.decode(bytes, { trusted: true }).value));
  }
}

const asText = (list) =>
  list.flat().map((part) => (part instanceof Uint8Array ? Buffer.from(part).toString("latin1") : part));

const Answer = scale.enumeration("Answer", { Ok: QueryResponse, Err: ValidationFail });

export const told = ({ rejection }) => (rejection === null ? "ok" : describeRejection(rejection));
export const failure = (fail) => outcome({ rejection: { kind: "Validation", value: fail } });
/** The first column of an answer to an iterable query. */
export const rowsOf = ({ value }) => value.batch.tuple[0].value;

export function startFull(...more) {
  const chain = new FullChain();
  const { receipts } = chain.block([
    [GENESIS, upgrade(BUILTIN_EXECUTOR)],
    [GENESIS, CAST, ...more],
  ]);
  expect(receipts.slice(0, 2).map(told)).toEqual(["ok", "ok"]);
  return chain;
}
