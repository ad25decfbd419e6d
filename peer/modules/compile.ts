import type { z } from "zod";
import {
  type DomainId,
  type Hash,
  hashOf,
  type Json,
  type JsonValue,
  type ModuleDescription,
  moduleAccount,
  parseJson,
  quote,
  stringifyJson,
  toUtf8,
} from "../../data-model/index.js";
import type { StoreDeclaration } from "../../module/context.js";
import type { Module } from "../../module/define.js";
import type { Call, Moved } from "../ledger/call.js";
import { ENDPOINT_BUDGET, MAX_LAW_PARAMS_STEPS, MAX_MODULE_KEY_BYTES } from "../ledger/limits.js";
import type { EndpointAnswer, Hook, LawCase, ModuleCode, Reading } from "../ledger/modules/code.js";
import { dataEventsOf } from "../ledger/modules/effects.js";
import { denied, Refusal, violation } from "../ledger/refusal.js";
import type { Instance } from "./bundle.js";
import { guardGlobals } from "./confine.js";
import { type ContextMaker, callees, contextMaker, declared, storeOf } from "./context.js";
import { checkDefinition, type Definition } from "./definition.js";
import { describeDefinition } from "./describe.js";
import { effectsOf, movementOf } from "./effects.js";
import { inModule, type Power, refuse, type Scope, settled } from "./frame.js";
import { openStore } from "./stores.js";
import { absorbStrays } from "./strays.js";
import { admitted, fromJson, payFor, priceOf, toJson } from "./values.js";

const HOOK_POWERS: Readonly<Record<Hook, Power>> = {
  beforeTransaction: "caller",
  afterTransaction: "caller",
  beforeBlock: "state",
  afterBlock: "self",
};

type Rule = NonNullable<ReturnType<Definition["instructions"]["get"]>>["allow"];

function paramsOf(schema: z.ZodType | undefined, given: unknown): unknown {
  if (schema !== undefined) return admitted(schema, given, "params");
  const isEmpty = typeof given === "object" && Object.keys(given ?? {}).length === 0;
  return isEmpty ? undefined : refuse("params: it takes none");
}

function reasonOf({ reason }: Refusal): string {
  const fail = reason.kind === "Validation" ? reason.value : undefined;
  return fail?.kind === "NotPermitted" ? fail.value : "It does more work than an endpoint may";
}

class Compiled implements ModuleCode {
  readonly pin: ModuleCode["pin"];
  readonly account: ModuleCode["account"];
  readonly hooks: ReadonlySet<Hook>;
  readonly hasLaws: boolean;
  readonly #definition: Definition;
  readonly #context: ContextMaker;
  #description: ModuleDescription | undefined;
  readonly fresh: ModuleCode["fresh"];

  constructor(definition: Definition, hash: Hash, fresh?: ModuleCode["fresh"]) {
    const { name, version, laws, methods } = definition;
    this.pin = { name, version, hash };
    this.account = moduleAccount(name);
    this.hooks = new Set((Object.keys(HOOK_POWERS) as Hook[]).filter((hook) => definition[hook] !== undefined));
    this.hasLaws = laws.size > 0;
    this.fresh = fresh ?? (() => this);
    this.#definition = definition;
    this.#context = contextMaker(definition);
    callees.set(this, { methods, context: this.#context });
  }

  describe(): ModuleDescription {
    this.#description ??= describeDefinition(this.#definition, this.pin);
    return this.#description;
  }

  instruct(call: Call, name: string, given: unknown): void {
    const instruction = this.#definition.instructions.get(name);
    if (instruction === undefined)
      throw violation(`instruction: module ${this.pin.name} has no instruction ${quote(name)}`);
    const { params: schema, allow, run } = instruction;
    const reading = this.#scope(call, name, "read");
    const params = inModule(reading, () => paramsOf(schema, given));
    if (!call.isGenesis && !this.#allows(reading, allow, params))
      throw denied(`${reading.label}: the caller may not do this`);
    inModule({ ...reading, power: "caller" }, () => run(this.#context(), params));
  }

  install(call: Call, from: string | undefined, given: unknown): void {
    const { name, genesis, migrate } = this.#definition;
    if (from === undefined) {
      inModule(this.#scope(call, "genesis", "caller"), () => {
        const params = paramsOf(genesis?.params, given);
        return genesis?.run(this.#context(), params);
      });
      return;
    }
    const oldStore = (store: string, declaration: StoreDeclaration): object =>
      storeOf(name, String(store).toWellFormed(), declaration);
    inModule(this.#scope(call, "migrate", "self"), () => {
      paramsOf(undefined, given);
      return migrate?.(this.#context({ oldStore }), from);
    });
  }

  hook(call: Call, hook: Hook): void {
    const run = this.#definition[hook];
    if (run === undefined) return;
    inModule(this.#scope(call, hook, HOOK_POWERS[hook]), () =>
      hook === "afterTransaction"
        ? run(this.#context(), effectsOf(dataEventsOf(call.events), call.movements))
        : run(this.#context()),
    );
  }

  runTask(call: Call, name: string, stored: Json): void {
    inModule(this.#scope(call, name, "self"), () => {
      const { params, run } = declared(this.#definition.tasks, name, "task");
      return run(this.#context(), fromJson(params, stored, "params"));
    });
  }

  tokenPayload(call: Call, token: string, given: Json): Json | undefined {
    const permission = this.#definition.permissions.get(token);
    if (permission === undefined) return undefined;
    const { payload } = permission;
    return inModule({ ...this.#scope(call, token, "read"), refusal: denied }, () => {
      if (payload === undefined && JSON.parse(given.text) !== null) refuse("payload: expected null");
      payFor(given.text);
      return toJson(
        payload,
        payload && admitted(payload, JSON.parse(given.text), "payload"),
        "payload",
        MAX_MODULE_KEY_BYTES,
      );
    });
  }

  mayGrant(call: Call, token: string, stored: Json): boolean {
    const { payload, mayGrant } = this.#definition.permissions.get(token) ?? {};
    if (mayGrant === undefined) return false;
    const scope = this.#scope(call, token, "read");
    return this.#allows(
      scope,
      mayGrant,
      inModule(scope, () => fromJson(payload, stored, "payload")),
    );
  }

  mayDeposit(call: Call, movement: Moved): boolean {
    const rule = this.#definition.mayDeposit;
    return rule !== undefined && this.#allows(this.#scope(call, "mayDeposit", "read"), rule, movementOf(movement));
  }

  lawParams(call: Call, name: string, domain: DomainId, given: unknown): Json {
    const law = this.#definition.laws.get(name);
    if (law === undefined) throw violation(`params.law: module ${this.pin.name} has no law ${quote(name)}`);
    return inModule(this.#scope(call, name, "read"), () => {
      const params = paramsOf(law.params, given);
      const stored = toJson(law.params, params, "params");
      const price = priceOf(stored.text);
      if (price > MAX_LAW_PARAMS_STEPS) {
        refuse(`params: they would cost each transaction ${price} steps, and the limit is ${MAX_LAW_PARAMS_STEPS}`);
      }
      settled(law.validate?.(this.#context({ domain }), params));
      return stored;
    });
  }

  checkLaw(call: Call, name: string, { domain, params, stateKey, events }: LawCase): void {
    // An upgrade may have dropped it.
    const law = this.#definition.laws.get(name);
    if (law === undefined) return;
    const label = `Law ${this.pin.name}/${name} of domain ${quote(domain)}`;
    inModule({ label, power: "read", call, refusal: denied }, () => {
      const state =
        law.state && openStore({ label: "state", prefix: stateKey, power: "read" }, law.state as StoreDeclaration);
      const context = this.#context({ domain, state, effects: effectsOf(events, call.movements, domain) });
      return law.check(context, fromJson(law.params, params, "params"));
    });
  }

  answer(reading: Reading, name: string, given: JsonValue): EndpointAnswer {
    const endpoint = this.#definition.endpoints.get(name);
    if (endpoint === undefined)
      return { kind: "unknown", message: `Module ${this.pin.name} has no endpoint ${quote(name)}` };
    const scope = { ...this.#scope(reading, name, "read"), refusal: denied };
    let kind: "invalid" | "failed" = "invalid";
    try {
      const text = stringifyJson(given);
      const result = inModule(scope, () => {
        payFor(text);
        const params = paramsOf(endpoint.params, JSON.parse(text));
        kind = "failed";
        return toJson(endpoint.result, settled(endpoint.run(this.#context(), params)), "result", ENDPOINT_BUDGET.bytes);
      });
      return { kind: "result", value: parseJson(result.text) };
    } catch (error) {
      if (error instanceof Refusal) return { kind, message: reasonOf(error) };
      throw error;
    }
  }

  #scope(call: Reading, member: string, power: Power): Scope {
    return { label: `${this.pin.name}/${member}`, power, call };
  }

  #allows(scope: Scope, rule: Rule, params: unknown): boolean {
    return rule === "anyone" || inModule({ ...scope, refusal: denied }, () => rule(this.#context(), params)) === true;
  }
}

// Describing it finds the schemas that JSON cannot serve, before any client does.
function ready(code: Compiled): ModuleCode {
  guardGlobals();
  absorbStrays();
  code.describe();
  return code;
}

/** Makes a definition ready to run, or throws a `ModuleError`. Without a bundle, it is known by its name and version. */
export function compileModule(module: Module): ModuleCode {
  const definition = checkDefinition(module);
  return ready(new Compiled(definition, hashOf(toUtf8(`hifumi:module:${definition.name}@${definition.version}`))));
}

/** The same for a bundle, which `evaluate` runs. */
export function compileBundle(evaluate: () => Instance, hash: Hash): ModuleCode {
  let hasWarned = false;
  const load = (): { code: Compiled; hasChanged: () => boolean } => {
    const { definition, hasChanged } = evaluate();
    return { code: new Compiled(checkDefinition(definition), hash, fresh), hasChanged };
  };
  const fresh: ModuleCode["fresh"] = (logs) => {
    if (!latest.hasChanged()) return latest.code;
    latest = load();
    const msg = `Module ${latest.code.pin.name} changes its top-level variables, which are reset for each block. Use a store`;
    if (!hasWarned) logs.push({ level: "WARN", msg });
    hasWarned = true;
    return latest.code;
  };
  let latest = load();
  return ready(latest.code);
}
