import { wholeNumber } from "../../kagami/arguments.js";
import { command, type Declaration, group, optional, required } from "../declare.js";
import { MAX_U32 } from "../values.js";
import { type Entity, get, idFlag, meta, unregister } from "./entity.js";
import { list, named } from "./list.js";
import { registerTrigger } from "./trigger-register.js";

const TRIGGER: Entity<"trigger"> = {
  name: "trigger",
  noun: "trigger",
  idKind: "TriggerId",
  sample: "water_roses",
  query: "FindTriggers",
};

function repetitions(verb: "mint" | "burn", summary: string): Declaration {
  return command(verb, {
    summary,
    flags: { id: idFlag(TRIGGER), count: required("-r, --repetitions <count>", "how many", wholeNumber(0, MAX_U32)) },
    examples: [`% --id ${TRIGGER.sample} --repetitions 3`],
    run: ({ id, count }, { sdk, write }) => write(sdk[verb].repetitions(id, count)),
  });
}

export const trigger = group("trigger", "instructions that the ledger runs by itself", [
  list("triggers", TRIGGER.query, named("water")),
  get(TRIGGER),
  registerTrigger(idFlag(TRIGGER)),
  unregister(TRIGGER),
  command("execute", {
    summary: "call a trigger",
    details: "It runs at the end of the same block. `events trigger-complete` shows whether it succeeded.",
    flags: {
      id: idFlag(TRIGGER),
      args: optional("-a, --args <json5>", "a value for it", (text, model) => model.fromJson5(model.Json, text)),
    },
    examples: [`% --id ${TRIGGER.sample}`],
    run: ({ id, args }, { sdk, write }) => write(sdk.executeTrigger(id, args)),
  }),
  repetitions("mint", "let a trigger run more times"),
  repetitions("burn", "let a trigger run fewer times"),
  meta(TRIGGER),
]);
