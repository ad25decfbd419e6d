// The four entry points of a custom executor. What it asks of the host is not checked again.
import {
  type AccountId,
  BUILTIN_EXECUTOR,
  DEFAULT_PARAMETERS,
  Executable,
  type Hash,
  InstructionBox,
  type Parameters,
  QueryRequest,
  type SignedTransaction,
  scale,
  sealTransaction,
  ValidationFail,
} from "../../../data-model/index.js";
import type { Call } from "../call.js";
import type { Guests, StoredModule } from "../guests.js";
import { badModule, denied, invalid } from "../refusal.js";
import { parameters } from "../world/tables.js";
import type { World } from "../world/world.js";
import { ENTRY } from "./abi.js";
import { logLine, type Powers } from "./imports.js";
import { decode } from "./instance.js";
import { hashed, load, loadResident } from "./programs.js";
import { contextOf, onFault, run } from "./run.js";

const Verdict = scale.enumeration("Verdict", { Ok: null, Err: ValidationFail });

interface Asker {
  readonly guests: Guests;
  readonly world: World;
  readonly caller: AccountId;
}

/** Throws the `Refusal` that the executor gives, or that its failure amounts to. */
function ask(asker: Asker, name: string, context: Uint8Array, powers: Powers): void {
  const { guests } = asker;
  const verdict = onFault(
    () => {
      const program = loadResident(guests.executor as StoredModule, "executor");
      const bytes = run(
        asker,
        { program, name, limits: guests.parameters.executor, context, isExecutor: true },
        powers,
      );
      return decode(guests, Verdict, bytes as Uint8Array, "a verdict");
    },
    ({ text, isExcess }) => {
      // Neither of these has room for a reason on the wire.
      logLine(guests, { level: "WARN", msg: `The executor failed: ${text}` });
      return invalid(isExcess ? ValidationFail.TooComplex : ValidationFail.InternalError);
    },
  );
  if (verdict.kind === "Err") throw invalid(verdict.value);
}

function execute(call: Call, name: string, subject: Uint8Array): void {
  const context = contextOf(call.caller, call.guests.stage.header(), subject);
  ask(call, name, context, { writer: { call, perform: call.performUnchecked } });
}

export function executeTransaction(call: Call, { bytes }: SignedTransaction): void {
  execute(call, ENTRY.transaction, bytes);
}

export function executeInstruction(call: Call, instruction: InstructionBox): void {
  execute(call, ENTRY.instruction, InstructionBox.encode(instruction));
}

/** `request` is not a `Continue`, and the other two are encoded just as the executor expects a query. */
export function validateQuery(asker: Asker, request: QueryRequest): void {
  const { chain } = asker.guests.stage;
  if (chain.height === 0) throw denied("Genesis not committed");
  ask(
    asker,
    ENTRY.query,
    contextOf(asker.caller, chain.summary(chain.height).header, QueryRequest.encode(request)),
    {},
  );
}

function limitsIn(world: World): Parameters["executor"] {
  return (world.get(parameters, null) ?? DEFAULT_PARAMETERS).executor;
}

/** Runs a new executor's migration, and gives the hash of its module. */
export function migrate(call: Call, wasm: Uint8Array): Hash {
  const { guests } = call;
  const module = hashed(guests, wasm);
  onFault(
    () => {
      const program = load(guests, module, "executor");
      const context = contextOf(call.caller, guests.stage.header());
      const writer = { call, perform: call.performUnchecked, isMigration: true };
      // As in Iroha, the transaction may have just raised them for this.
      run(call, { program, name: ENTRY.migrate, limits: limitsIn(call.world), context, isExecutor: true }, { writer });
    },
    ({ text }) => badModule(`Migration failed: ${text}`),
  );
  return module.hash;
}

/** Refuses unless the executor comes to a verdict, of either kind, on a return to the built-in one. Nothing is applied. */
export function rehearseReturn(call: Call, executor: StoredModule): void {
  const { guests, caller } = call;
  const { bytes } = sealTransaction({
    signature: new Uint8Array(64),
    payload: {
      chain: "rehearsal",
      authority: caller,
      creation_time_ms: call.timeMs,
      instructions: Executable.Instructions([InstructionBox.Upgrade({ executor: { wasm: BUILTIN_EXECUTOR } })]),
      time_to_live_ms: null,
      nonce: null,
      metadata: new Map(),
    },
  });
  const context = contextOf(caller, guests.stage.header(), bytes);
  const logged = guests.stage.logs.length;
  onFault(
    () => {
      const program = loadResident(executor, "executor");
      const entry = { program, name: ENTRY.transaction, limits: limitsIn(call.world), context, isExecutor: true };
      const verdict = run(call, entry, { writer: { call, perform: () => undefined } });
      decode(guests, Verdict, verdict as Uint8Array, "a verdict");
    },
    ({ text }) => badModule(`The executor could never be replaced, since it fails on a trial upgrade: ${text}`),
  );
  guests.stage.logs.length = logged;
}
