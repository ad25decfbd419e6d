import type { EventFilterBox } from "../../data-model/index.js";
import { notEmpty } from "../../kagami/arguments.js";
import type { Context } from "../context.js";
import { any, command, type Declaration, type Flag, group, optional, required } from "../declare.js";
import { parseDuration } from "../time.js";
import { integer } from "../values.js";

// The longest delay that timers take is 24.8 days.
const MAX_SILENCE_MS = 24n * 86_400_000n;

const timeout = optional("-t, --timeout <span>", "end after this long without an item, such as 30s", (text) => {
  if (parseDuration(text) > MAX_SILENCE_MS) throw new Error("it may be at most 24days; without it there is no end");
  return Number(parseDuration(text));
});

function listener(name: string, what: string, filter: (on: Context["sdk"]["on"]) => EventFilterBox): Declaration {
  return command(name, {
    summary: `print ${what}`,
    flags: { timeout },
    examples: ["% --timeout 1s"],
    async run({ timeout }, { sdk, model, client }) {
      const { follow } = await import("../actions/follow.js");
      await follow(await (await client()).rawEvents(filter(sdk.on)), model.EventBox.toJSON, what, timeout);
    },
  });
}

const TOPICS = ["account", "domain", "definition", "asset", "nft", "role", "trigger", "module", "transaction"] as const;

export const FOLLOW_FLAGS = {
  from: optional("--from-height <height>", "the first block; genesis is 1 (default: the next)", integer(1n)),
  to: optional("--to-height <height>", "end after this block", integer(1n)),
  after: optional("--after <id>", "go on after the event with this id", notEmpty),
  type: any("--type <type>", "only such as Asset.Added, or Asset for all that begin so", notEmpty),
  ...(Object.fromEntries(
    TOPICS.map((name) => [name, any(`--${name} <id>`, `only what concerns this ${name}`, notEmpty)]),
  ) as Record<(typeof TOPICS)[number], Flag<string[] | undefined>>),
  fallbackUrls: any("--peer <url>", "another peer to turn to when one fails", notEmpty),
  timeout,
};

const committed = command("follow", {
  summary: "print committed events from any point on, with no gap and no repeat",
  details: "Each is one line of JSON with an id. It reconnects by itself. Every filter, and --peer, may be repeated.",
  flags: FOLLOW_FLAGS,
  examples: ["% --from-height 1 --to-height 1 --type Domain.Created"],
  run: async (values, context) => (await import("../actions/follow.js")).followCommitted(values, context),
});

export const events = group(
  "events",
  "print events as they happen",
  [
    listener("state", "changes to the ledger", (on) => on.change()),
    listener("transaction", "transactions on their way", (on) => on.transaction()),
    listener("block", "blocks on their way", (on) => on.block()),
    listener("trigger-execute", "calls of triggers", (on) => on.executeTrigger()),
    listener("trigger-complete", "the outcomes of triggers' runs", (on) => on.triggerCompleted()),
    committed,
  ],
  { timeout },
);

export const blocks = command("blocks", {
  summary: "print blocks from a height on, and new ones as they come",
  flags: { from: required("<height>", "the first block; genesis is 1", integer(1n)), timeout },
  examples: ["% 1 --timeout 1s"],
  async run({ from, timeout }, { model, client }) {
    const { follow } = await import("../actions/follow.js");
    await follow(
      await (await client()).blocks({ from }),
      model.SignedBlock.toJSON,
      `blocks from height ${from}`,
      timeout,
    );
  },
});
