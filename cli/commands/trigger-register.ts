// The flags are spelled as in later Iroha, where there is one with the same meaning.
import type { EventFilterBox } from "../../data-model/index.js";
import { notEmpty, wholeNumber } from "../../kagami/arguments.js";
import type { Context } from "../context.js";
import { command, type Declaration, type Flag, optional, toggle, type ValuesOf } from "../declare.js";
import { UsageError } from "../exit.js";
import { parseDuration, parseMoment } from "../time.js";
import { id, integer, MAX_U32, oneOf } from "../values.js";

const WHEN = {
  kind: optional(
    "--filter <kind>",
    "what starts it: execute (the default), block, or time or data, which their flags imply",
    oneOf("execute", "block", "time", "data"),
  ),
  start: optional("--time-start <time>", "its first run: 2040-01-31T09:00Z, or 10m from now", parseMoment),
  startMs: optional("--time-start-ms <ms>", "the same, in milliseconds since 1970", integer(0n)),
  period: optional("--time-period <span>", "the time between runs, such as 1day", parseDuration),
  periodMs: optional("--time-period-ms <ms>", "the same, in milliseconds", integer(1n)),
  domain: optional("--data-domain <id>", "run on changes in this domain", id("DomainId")),
  account: optional("--data-account <id>", "run on changes to this account", id("AccountId")),
  asset: optional("--data-asset <id>", "run on changes to this balance", id("AssetId")),
  assetDefinition: optional("--data-asset-definition <id>", "run on changes to this kind", id("AssetDefinitionId")),
  nft: optional("--data-nft <id>", "run on changes to this NFT", id("NftId")),
  role: optional("--data-role <id>", "run on changes to this role", id("RoleId")),
  trigger: optional("--data-trigger <id>", "run on changes to this trigger", id("TriggerId")),
  data: optional("--data-filter <json5>", "run on the changes that pass this DataEventFilter", (text, model) =>
    model.EventFilterBox.Data(model.fromJson5(model.DataEventFilter, text)),
  ),
};

const SUBJECTS = ["domain", "account", "asset", "assetDefinition", "nft", "role", "trigger"] as const;

type Watcher = (match: { readonly id: never }) => EventFilterBox;

function atMostOne<T>(flags: string, ...values: readonly (T | undefined)[]): T | undefined {
  const [value, another] = values.filter((each) => each !== undefined);
  if (another !== undefined) throw new UsageError(`give only one of ${flags}`);
  return value;
}

/** `undefined` is a trigger that runs when it is called. */
function filterOf(when: ValuesOf<typeof WHEN>, { on }: Context["sdk"]): EventFilterBox | undefined {
  const start = atMostOne("--time-start and --time-start-ms", when.start, when.startMs);
  const periodMs = atMostOne("--time-period and --time-period-ms", when.period, when.periodMs);
  const watched = SUBJECTS.map((subject) => {
    const id = when[subject];
    return id === undefined ? undefined : (on[subject] as Watcher)({ id: id as never });
  });
  const data = atMostOne("the --data-… flags", when.data, ...watched);
  const timed = start !== undefined || periodMs !== undefined;
  const kinds = new Set([when.kind, timed ? "time" : undefined, data && "data"]);
  const kind = atMostOne("--filter, the --time-… flags and the --data-… flags", ...kinds);
  if (kind === "time") {
    if (start === undefined) throw new UsageError("a schedule needs --time-start");
    return on.schedule({ start, periodMs });
  }
  if (kind === "data" && data === undefined) throw new UsageError("--filter data needs one of the --data-… flags");
  return kind === "block" ? on.everyBlock() : data;
}

export function registerTrigger(idFlag: Flag<string>): Declaration {
  return command("register", {
    summary: "create a trigger that runs the JSON5 instructions on stdin",
    flags: {
      id: idFlag,
      file: optional("--instructions <path>", "take the instructions from this file", notEmpty),
      stdin: toggle("--instructions-stdin", "take them from stdin, as is the default"),
      wasm: optional("-p, --path <path>", "run this WebAssembly module instead", notEmpty),
      repeats: optional("-r, --repeats <count>", "how often it may run (default: no limit)", wholeNumber(0, MAX_U32)),
      authority: optional("--authority <account>", "with whose rights it runs (default: yours)", id("AccountId")),
      ...WHEN,
    },
    examples: [
      'iroha -o asset mint --id "rose##$ALICE" --quantity 1 | % --id water_roses --repeats 10',
      "iroha -o transaction ping --msg tea | % --id teatime --time-start 1h --time-period 1day",
      `iroha -o transaction ping --msg moved | % --id watchman --data-asset "rose##$ALICE"`,
    ],
    async run({ id, file, stdin, wasm, repeats, authority, ...when }, context) {
      atMostOne<unknown>("--instructions, --instructions-stdin and --path", file, stdin || undefined, wasm);
      // A schedule of one moment can run once only. Saying so has the ledger remove the trigger afterwards.
      const once = (when.start ?? when.startMs) !== undefined && (when.period ?? when.periodMs) === undefined;
      const action = {
        on: filterOf(when, context.sdk),
        run: await (wasm === undefined ? context.readInstructions(file) : context.readWasm(wasm)),
        authority: authority ?? (await context.config()).account,
        repeats: repeats ?? (once ? 1 : undefined),
      };
      await context.write(context.sdk.register.trigger(id, action));
    },
  });
}
