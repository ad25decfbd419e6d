import type { ClientOptions, DomainId, Metadata } from "../../client/node.js";
import { fitToPrint } from "../../kagami/failure.js";
import { Refusal } from "../exit.js";
import type { Mix } from "./mix.js";
import { drive, type Pace } from "./pace.js";
import { catchUp, checkAccount, connect, loadClientFor, type Peer } from "./peers.js";
import { type Screen, showProgress } from "./progress.js";
import type { Report } from "./report.js";
import { setUp } from "./set-up.js";
import { createTraffic } from "./traffic.js";
import { tryOut } from "./trial.js";

export interface Plan extends Pace {
  readonly mix: Mix;
  /** With none, the configured peer. */
  readonly peers: readonly string[];
  readonly accounts: number;
  readonly domain: DomainId | undefined;
  readonly batchSize: number;
  readonly metadata: Metadata | undefined;
}

export interface Surroundings {
  /** Gets notes and progress. */
  readonly screen: Screen;
  /** Called as the load starts. Its signal ends the sending early. */
  interruption(): AbortSignal;
}

/** The set-up is not held to `--concurrency`, or it would take a block for each of its transactions. */
const SET_UP_IN_FLIGHT = 64;

async function load(peers: readonly Peer[], options: ClientOptions, plan: Plan, around: Surroundings): Promise<Report> {
  const say = (line: string): void => void around.screen.write(`${fitToPrint(line)}\n`);
  const [first, ...others] = peers as [Peer, ...Peer[]];
  for (const peer of peers) await checkAccount(peer);
  say(`Setting up on ${first.client.url}`);
  const writes = [...plan.mix.keys()].some((name) => name !== "query");
  const stage = await setUp(first, options.signer, { domain: plan.domain, traders: plan.accounts, writes }, say);
  const { world } = stage;

  const tried = await tryOut(plan.mix, loadClientFor(first, world, plan.metadata), stage);
  for (const { name, actions, obstacles } of tried) {
    for (const cause of obstacles)
      say(`Leaving out ${actions.length > 0 ? "part of " : ""}${name}: this account ${cause}`);
  }
  const cleared = tried.filter(({ actions }) => actions.length > 0);
  if (cleared.length === 0) {
    const hint = "Use an account that may register a domain, or name one that it owns with --domain.";
    throw new Refusal("This account may run no operation of the mix", hint);
  }
  await catchUp(first, others);

  say(
    `Running in the domain ${world.domain}, among ${world.people.length} account${world.people.length > 1 ? "s" : ""}`,
  );
  const clients = peers.map((peer) => loadClientFor(peer, world, plan.metadata));
  const { launch, tallies, transactions } = createTraffic(cleared, clients, world);
  const stop = around.interruption();
  const hideProgress = showProgress(around.screen, [...tallies.values()]);
  const start = performance.now();
  const unsent = await drive(plan, launch, stop).finally(hideProgress);
  const seconds = Math.round(performance.now() - start) / 1000;
  return {
    peers: peers.map(({ client }) => client.url),
    domain: world.domain,
    rate: plan.rate,
    seconds,
    interrupted: stop.aborted,
    unsent,
    operations: Object.fromEntries([...tallies].map(([name, tally]) => [name, tally.figures(seconds)])),
    transactions: transactions.figures(seconds),
    errors: [...tallies].flatMap(([operation, { causes }]) =>
      [...causes].map(([cause, count]) => ({ operation, count, cause })),
    ),
    skipped: tried.flatMap(({ name, obstacles }) => obstacles.map((cause) => ({ operation: name, cause }))),
  };
}

export async function runLoad(options: ClientOptions, plan: Plan, around: Surroundings): Promise<Report> {
  const urls = plan.peers.length > 0 ? plan.peers : [options.url];
  const peers = urls.map((url) => connect(options, url, plan.batchSize, Math.max(plan.concurrency, SET_UP_IN_FLIGHT)));
  try {
    return await load(peers, options, plan, around);
  } finally {
    await Promise.all(peers.map(({ batcher }) => batcher.close()));
  }
}
