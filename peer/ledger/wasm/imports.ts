// What the host does for a module, by what the module is running as.
import {
  concatBytes,
  describeRejection,
  ExecutorDataModel,
  InstructionBox,
  Level,
  QueryRequest,
  quote,
  scale,
  TransactionRejectionReason,
  ValidationFail,
} from "../../../data-model/index.js";
import { atomically, type Call, type LogEntry } from "../call.js";
import type { Guests } from "../guests.js";
import { setDataModel } from "../instructions/data-model.js";
import { GUEST_LOG } from "../limits.js";
import { QueryFailure } from "../query/failure.js";
import { failFor } from "../refusal.js";
import type { World } from "../world/world.js";
import type { ImportName } from "./abi.js";
import { Fault } from "./fault.js";
import { decode, decodingSteps, type Imports } from "./instance.js";
import { Queries } from "./queries.js";

const LOG_LINE_STEPS = 20;
/** Making a layer, or an error with its stack trace. */
const CALL_STEPS = 4;
const REFUSAL_STEPS = 15;
const [OK, ERROR] = [Uint8Array.of(0), Uint8Array.of(1)];
const LogLine = scale.struct("LogLine", { level: Level, msg: scale.text });

/** What a module may do besides reading and logging. Each function refuses by throwing. */
export interface Powers {
  /** Absent while an executor judges a query. */
  readonly writer?: { readonly call: Call; readonly perform: Call["perform"]; readonly isMigration?: boolean };
  /** Judges each query at its start. */
  readonly checkQuery?: (request: QueryRequest) => void;
}

export function logLine(guests: Guests, { level, msg }: LogEntry): void {
  const line = ++guests.loggedLines;
  if (line > GUEST_LOG.lines + 1) return;
  const last = { level: "WARN", msg: `Modules have logged ${GUEST_LOG.lines} lines: the rest is left out` } as const;
  guests.stage.logs.push(
    line > GUEST_LOG.lines ? last : { level, msg: msg.slice(0, GUEST_LOG.characters).toWellFormed() },
  );
  guests.meter.spend(LOG_LINE_STEPS);
}

function forbidden(name: ImportName, when: string): Fault {
  return new Fault(`it called ${quote(name)} ${when}`);
}

/** The imports of one call of a module. */
export class Services {
  readonly #guests: Guests;
  readonly #powers: Powers;
  readonly #queries: Queries;
  /** A module that gives up tends to have been refused something, or to have said why, just before. */
  #lastRefusal: ValidationFail | undefined;
  #lastWords: string | undefined;

  readonly imports: Imports = {
    execute_instruction: (argument) => this.#instruction(argument),
    execute_query: (argument) => this.#query(argument),
    log: (argument) => this.#log(decode(this.#guests, LogLine, argument, "a log line")),
    dbg: (argument) => this.#log({ level: "DEBUG", msg: decode(this.#guests, scale.text, argument, "a text") }),
    set_data_model: (argument) => this.#dataModel(argument),
  };

  constructor(guests: Guests, world: World, powers: Powers) {
    this.#guests = guests;
    this.#powers = powers;
    this.#queries = new Queries(world, guests.stage.chain, guests.meter);
  }

  /** The fault, with what led up to it. */
  explain({ text, isExcess }: Fault): Fault {
    const refusal = this.#lastRefusal && describeRejection(TransactionRejectionReason.Validation(this.#lastRefusal));
    const refused = refusal === undefined ? "" : `. Its last request was refused: ${quote(refusal, 400)}`;
    const said = this.#lastWords === undefined ? "" : `. It last logged ${quote(this.#lastWords, 400)}`;
    return new Fault(text + refused + said, isExcess);
  }

  #instruction(argument: Uint8Array): Uint8Array {
    const { writer } = this.#powers;
    if (writer === undefined) throw forbidden("execute_instruction", "while judging a query");
    const instruction = decode(this.#guests, InstructionBox, argument, "an instruction");
    this.#queries.beforeWrite();
    return this.#result(() => {
      atomically(writer.call, (inner) => writer.perform(inner, instruction));
      return OK;
    });
  }

  #query(argument: Uint8Array): Uint8Array {
    const request = decode(this.#guests, QueryRequest, argument, "a query");
    return this.#result(() => {
      if (request.kind !== "Continue") this.#powers.checkQuery?.(request);
      return concatBytes([OK, this.#queries.answer(request, decodingSteps(request))]);
    });
  }

  #log(line: LogEntry): undefined {
    this.#lastWords = line.msg;
    logLine(this.#guests, line);
  }

  #dataModel(argument: Uint8Array): undefined {
    const { writer } = this.#powers;
    if (!writer?.isMigration) throw forbidden("set_data_model", "outside a migration");
    const model = decode(this.#guests, ExecutorDataModel, argument, "a data model");
    this.#queries.beforeWrite();
    setDataModel(writer.call.world, model);
  }

  /** An encoded `Result`. A spent budget is none: it ends the whole transaction or run, so no module can go on. */
  #result(work: () => Uint8Array): Uint8Array {
    const { meter } = this.#guests;
    this.#lastRefusal = undefined;
    meter.spend(CALL_STEPS);
    try {
      return work();
    } catch (error) {
      const fail = error instanceof QueryFailure ? error.fail : failFor(error);
      meter.spend(REFUSAL_STEPS);
      this.#powers.writer?.call.world.meter.requireUnspent();
      this.#powers.writer?.call.matches.meter.requireUnspent();
      this.#lastRefusal = fail;
      return concatBytes([ERROR, ValidationFail.encode(fail)]);
    }
  }
}
