import { fitToPrint } from "../../kagami/failure.js";
import { command, type Declaration, optional, type Parse, several, toggle } from "../declare.js";
import { Refusal, UsageError } from "../exit.js";
import { parseDuration } from "../time.js";
import { anyText, id, integer } from "../values.js";
import { defaultMix, formatMix, parseMix } from "./mix.js";
import { formatReport, isClean } from "./report.js";

const DEFAULTS = { rate: 100, durationMs: 10_000, accounts: 100, concurrency: 2048, batchSize: 1 } as const;
const MAX_RATE = 1_000_000;

function whole(least: number, most: number): Parse<number> {
  return (text, model) => Number(integer(BigInt(least), BigInt(most))(text, model));
}

const rate: Parse<number | "max"> = (text) => {
  if (text.trim().toLowerCase() === "max") return "max";
  const value = /^\s*\d+(\.\d+)?\s*$/.test(text) ? Number(text) : 0;
  if (value > 0 && value <= MAX_RATE) return value;
  throw new Error(`expected max, or a number above 0 and up to ${MAX_RATE}`);
};

const flags = {
  mix: optional("--mix <weights>", `the operations and their shares (default: ${formatMix(defaultMix)})`, parseMix),
  count: optional("-n, --count <number>", "stop after this many operations", whole(1, Number.MAX_SAFE_INTEGER)),
  duration: optional("-d, --duration <time>", "stop after this long (default: 10s, without --count)", parseDuration),
  rate: optional("-r, --rate <number|max>", `operations a second (default: ${DEFAULTS.rate})`, rate),
  peers: {
    ...several("--peer <url>", "a peer's API; repeat it for several (default: torii_url)", anyText),
    required: false,
  },
  concurrency: optional(
    "--concurrency <number>",
    `the most operations under way at once (default: ${DEFAULTS.concurrency})`,
    whole(1, 65_536),
  ),
  batchSize: optional(
    "--batch-size <number>",
    `the most transactions in a request, where a peer takes batches (default: ${DEFAULTS.batchSize})`,
    whole(1, 4096),
  ),
  accounts: optional(
    "--accounts <number>",
    `how many accounts trade (default: ${DEFAULTS.accounts})`,
    whole(2, 10_000),
  ),
  domain: optional("--domain <id>", "where to work (default: a domain of the tool's own)", id("DomainId")),
  json: toggle("--json", "print the result as JSON"),
};

export const load: Declaration = command("load", {
  summary: "put a network under load, and measure throughput and latency",
  details:
    "Its transactions are real, and stay in the chain. It acts only on what it has registered itself. Ctrl-C ends it early, with a result.",
  flags,
  examples: [
    "%",
    "% --mix transfer=8,mint=1,query=1 --rate 500 --duration 1m",
    "% --rate max --count 100000 --peer http://127.0.0.1:8080 --peer http://127.0.0.1:8081 --json",
  ],
  async run({ count, duration, json, ...given }, context) {
    const { input, output, outputFormat } = context.globals;
    if (input || output)
      throw new UsageError("load makes and submits its own instructions: leave out --input and --output");
    if (context.globals.dryRun) throw new UsageError("load has no dry run: leave out --dry-run");
    const unbounded = Number.POSITIVE_INFINITY;
    const plan = {
      ...given,
      mix: given.mix ?? defaultMix,
      count: count ?? unbounded,
      durationMs: Number(duration ?? (count === undefined ? DEFAULTS.durationMs : unbounded)),
      rate: given.rate ?? DEFAULTS.rate,
      concurrency: given.concurrency ?? DEFAULTS.concurrency,
      batchSize: given.batchSize ?? DEFAULTS.batchSize,
      accounts: given.accounts ?? DEFAULTS.accounts,
      metadata: await context.metadata(),
    };
    const [{ runLoad }, { options }] = await Promise.all([import("./run.js"), context.config()]);

    const stop = new AbortController();
    const interrupt = (): void => stop.abort();
    // Once only, so that a second Ctrl-C does not wait for what is under way.
    const interruption = (): AbortSignal => {
      process.once("SIGINT", interrupt);
      return stop.signal;
    };
    const report = await runLoad(options, plan, { screen: process.stderr, interruption }).finally(() =>
      process.off("SIGINT", interrupt),
    );
    if (json || outputFormat === "json") context.show(context.model.parseJson(JSON.stringify(report)));
    else process.stdout.write(`${fitToPrint(formatReport(report))}\n`);
    if (!isClean(report))
      throw new Refusal("Not every operation was committed", "The result has the counts and the causes.");
  },
});
