// A ledger in memory with a small cast, and short descriptions of what it does.
import { BUILTIN_EXECUTOR, digest, Executable, hashOf, KeyPair, toUtf8 } from "hifumi/data-model";
import { expect } from "vitest";
import { createLedger } from "../../peer/ledger/index.js";
import { memoryState } from "../../peer/ledger/memory-state.js";
import { lookUp, storedRows } from "../../peer/ledger/world/reader.js";
import * as worldTables from "../../peer/ledger/world/tables.js";
import * as triggerTables from "../../peer/ledger/world/trigger-tables.js";
import { grant, mint, register, token, transfer, upgrade } from "./build.js";

export const TABLES = { ...worldTables, ...triggerTables };

export const keyOf = (seed) => KeyPair.fromSeed(digest(toUtf8(seed))).publicKey;
export const accountOf = (seed, domain = "wonderland") => `${keyOf(seed)}@${domain}`;

export const GENESIS = accountOf("genesis", "genesis");
/** Owns `wonderland` and its `rose`, and holds the five tokens for the whole network. */
export const ALICE = accountOf("alice");
export const BOB = accountOf("bob");
export const DINAH = accountOf("dinah");
/** Owns `garden`. */
export const CAROL = accountOf("carol", "garden");
export const NOBODY = accountOf("nobody");
export const PEER = keyOf("peer");
export const ROSE = "rose#wonderland";
export const roses = (account) => (account.endsWith("@wonderland") ? `rose##${account}` : `${ROSE}#${account}`);

export const NETWORK_TOKENS = [
  "CanManagePeers",
  "CanRegisterDomain",
  "CanManageRoles",
  "CanUpgradeExecutor",
  "CanSetParameters",
];

export const CAST = [
  register.peer(PEER),
  register.domain("wonderland"),
  register.domain("garden"),
  ...[ALICE, BOB, DINAH, CAROL].map((id) => register.account(id)),
  register.definition(ROSE),
  mint(100, roses(ALICE)),
  mint(10, roses(BOB)),
  transfer("AssetDefinition", GENESIS, ROSE, ALICE),
  transfer("Domain", GENESIS, "wonderland", ALICE),
  transfer("Domain", GENESIS, "garden", CAROL),
  ...NETWORK_TOKENS.map((name) => grant(token(name), ALICE)),
];

/** The tags of nested variants, such as `Domain.Account.Asset.Added`, and the innermost value. */
function unwrap(variant) {
  const inner = variant.value?.kind === undefined ? { path: [], value: variant.value } : unwrap(variant.value);
  return { path: [variant.kind, ...inner.path], value: inner.value };
}

/** "ok", the text of a denial or a violation, or an error's tags, such as `Find.Domain`. */
export function outcome({ rejection }) {
  if (rejection === null) return "ok";
  const { path, value } = unwrap(rejection);
  if (["NotPermitted", "InvariantViolation", "Wasm"].includes(path.at(-1))) return value;
  const tags = path.filter((tag) => tag !== "Validation" && tag !== "InstructionFailed");
  return [...tags, ...(tags.at(-1) === "Repetition" ? [value.instruction] : [])].join(".");
}

/** The last two tags of each event, such as `Asset.Added`. */
export const kinds = ({ events }) => events.map((event) => unwrap(event).path.slice(-2).join("."));
export const details = ({ events }) => events.map((event) => unwrap(event).value);
export const triggerRuns = ({ receipts }) => receipts.filter(({ subject }) => subject.kind === "Trigger");
export const ranTriggers = (execution) => triggerRuns(execution).map(({ subject }) => subject.value);

export const BLOCK_MS = 10n;

export class Chain {
  state = memoryState();
  ledger = createLedger(this.state);
  height = 0n;
  time = 1_000_000n;
  last;

  /** The next block's input. Each transaction is `[authority, ...instructions]`. */
  input(transactions, afterMs = BLOCK_MS, ageMs = 1n) {
    const [height, creation_time_ms] = [this.height + 1n, this.time + afterMs];
    return {
      header: { height, creation_time_ms },
      previousTimeMs: height === 1n ? creation_time_ms : this.time,
      transactions: transactions.map(([authority, ...list], position) => ({
        hash: hashOf(toUtf8(`${height} ${position}`)),
        payload: {
          authority,
          creation_time_ms: creation_time_ms - ageMs,
          instructions: list[0]?.kind === "Wasm" ? list[0] : Executable.Instructions(list.flat()),
        },
      })),
    };
  }

  commit(input) {
    this.last = this.ledger.execute(input);
    expect(this.last.taken).toBe(input.transactions.length);
    this.state.apply(this.last.diff);
    this.ledger.advance(this.last);
    this.height = input.header.height;
    this.time = input.header.creation_time_ms;
    return this.last;
  }

  block(transactions = [], afterMs = BLOCK_MS) {
    return this.commit(this.input(transactions, afterMs));
  }

  /** Commits one transaction, and returns its receipt. */
  send(authority, ...instructions) {
    return this.block([[authority, ...instructions]]).receipts[0];
  }

  try(authority, ...instructions) {
    return outcome(this.send(authority, ...instructions));
  }

  must(authority, ...instructions) {
    const receipt = this.send(authority, ...instructions);
    expect(outcome(receipt)).toBe("ok");
    return receipt;
  }

  get(table, id) {
    return lookUp(storedRows(this.state), TABLES[table], id);
  }

  all(table) {
    return [...storedRows(this.state).rows(TABLES[table], "")].map(([, row]) => row);
  }

  balance(asset) {
    return this.get("assets", asset)?.value.toString();
  }

  total(definition = ROSE) {
    return this.get("definitions", definition).total_quantity.toString();
  }

  tokensOf(account) {
    return this.all("accountPermissions").flatMap((row) => (row.account === account ? row.permission.name : []));
  }
}

/** A chain whose genesis has the cast and then `more`, whatever comes of those. */
export function genesisWith(...more) {
  const chain = new Chain();
  const { receipts } = chain.block([
    [GENESIS, upgrade(BUILTIN_EXECUTOR)],
    [GENESIS, CAST],
    [GENESIS, ...more],
  ]);
  expect(receipts.slice(0, 2).map(outcome)).toEqual(["ok", "ok"]);
  return { chain, receipt: receipts[2] };
}

export function start(...more) {
  const { chain, receipt } = genesisWith(...more);
  expect(outcome(receipt)).toBe("ok");
  return chain;
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
