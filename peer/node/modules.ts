// A peer's dealings with modules outside the ledger.
import {
  type Hash,
  type InstructionBox,
  ModulePin,
  moduleCallOf,
  moduleEventOf,
  type SignedTransaction,
  SYSTEM_MODULE,
  ValueError,
} from "../../data-model/index.js";
import type { LogEntry } from "../ledger/call.js";
import { findCode, MissingModule, type ModuleCode } from "../ledger/modules/code.js";
import { callEndpoint, describeModules } from "../ledger/modules/serve.js";
import { pins } from "../ledger/world/module-tables.js";
import type { Queue } from "../queue/queue.js";
import type { Modules } from "../torii/modules.js";
import type { Settled } from "./block.js";
import type { Environment } from "./environment.js";

export const MODULE_ADVICE = "Add that bundle to this peer's `modules`, and start it again.";

/** How often a leader proposes an installation that the others do not commit. */
const MOST_PROPOSALS = 3;
/** A longer payload is not parsed on admission. It is still found out when a block is made. */
const EXAMINED_CHARACTERS = 4096;

function pinIn(instruction: InstructionBox): ModulePin | undefined {
  if (instruction.kind !== "Custom") return undefined;
  const { text } = instruction.value.payload;
  const call = text.length <= EXAMINED_CHARACTERS && text.includes('"install"') ? moduleCallOf(instruction) : undefined;
  try {
    return call?.module === SYSTEM_MODULE && call.instruction === "install"
      ? ModulePin.fromJSON(call.params)
      : undefined;
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

/** Keeps transactions that install code which peers lack from holding up the chain. Set aside, they expire in time. */
export class Installs {
  readonly #env: Environment;
  readonly #queue: Queue;
  readonly #proposals = new Map<Hash, number>();

  constructor(env: Environment, queue: Queue) {
    this.#env = env;
    this.#queue = queue;
  }

  /** Why this peer does not accept a transaction, if it plainly installs code that is not here. */
  fault({ payload: { instructions } }: SignedTransaction): string[] | undefined {
    const { modules = [] } = this.#env;
    for (const instruction of instructions.kind === "Instructions" ? instructions.value : []) {
      const pin = pinIn(instruction);
      if (pin === undefined || findCode(modules, pin) !== undefined) continue;
      return [`The transaction installs ${new MissingModule(pin, modules).message}. Give every peer the bundle first`];
    }
    return undefined;
  }

  isSetAside(transaction: Hash): boolean {
    return this.#proposals.size > 0 && (this.#proposals.get(transaction) ?? 0) >= MOST_PROPOSALS;
  }

  /** Builds a block again and again, until none of its transactions needs code that is not here. */
  without(build: () => Settled): Settled {
    for (;;) {
      try {
        return build();
      } catch (error) {
        if (!(error instanceof MissingModule) || error.transaction === undefined) throw error;
        this.#count(error.transaction, MOST_PROPOSALS, `it installs ${error.message}`);
      }
    }
  }

  /** Notes a block that this peer has made. */
  proposed({ transactions, results }: Settled): void {
    if (!this.#env.modules?.length || !results.diff.some(([key]) => key.startsWith(pins.tag))) return;
    for (const [index, { hash }] of transactions.entries()) {
      const events = results.receipts[index]?.events.map(moduleEventOf);
      if (events?.some((event) => event?.module === SYSTEM_MODULE && event.name === "installed")) {
        this.#count(hash, 1, "it installs a module that too few peers seem to have");
      }
    }
  }

  #count(transaction: Hash, proposals: number, reason: string): void {
    for (const hash of this.#proposals.keys()) if (this.#queue.stateOf(hash) !== "queued") this.#proposals.delete(hash);
    this.#proposals.set(transaction, (this.#proposals.get(transaction) ?? 0) + proposals);
    if (this.isSetAside(transaction))
      this.#env.log("chain").warn({ transaction, reason }, "Setting a transaction aside");
  }
}

/** The chain's modules as Torii sees them. */
export function servedModules({ modules = [], log }: Environment): Modules & { readonly code: readonly ModuleCode[] } {
  return {
    code: modules,
    describe: (snapshot) => describeModules(modules, snapshot),
    call(snapshot, module, endpoint, params) {
      const logs: LogEntry[] = [];
      const answer = callEndpoint(modules, snapshot, module, endpoint, params, logs);
      for (const { msg } of logs) log("instruction").warn({ text: msg }, "Log");
      return answer;
    },
  };
}
