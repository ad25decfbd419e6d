import { setTimeout as sleep } from "node:timers/promises";
import { type Batcher, type Client, type ClientOptions, createClient, type Metadata } from "../../client/node.js";
import { Refusal } from "../exit.js";
import type { LoadClient } from "./operation.js";
import type { World } from "./world.js";

const CATCH_UP_MS = 30_000;

export interface Peer {
  readonly client: Client;
  readonly batcher: Batcher;
}

export function connect(options: ClientOptions, url: string | URL, batchSize: number, maxInFlight: number): Peer {
  const client = createClient({ ...options, url });
  return { client, batcher: client.batcher({ batchSize, maxInFlight }) };
}

export function loadClientFor({ client, batcher }: Peer, world: World, metadata: Metadata | undefined): LoadClient {
  return {
    account: client.account,
    find: client.find,
    async submit(instructions, as) {
      const trader = as === undefined ? undefined : world.traders.get(as);
      if (trader === undefined) return batcher.submit(instructions, { metadata });
      return batcher.submit(await trader.sign(instructions, { metadata }));
    },
  };
}

export async function checkAccount({ client }: Peer): Promise<void> {
  if ((await client.find.account(client.account)) !== null) return;
  const hint = "Have the domain's owner register it, or check that the peer is one of this network's.";
  throw new Refusal(`${client.url} does not know the account ${client.account}`, hint);
}

async function heightOf({ client }: Peer): Promise<bigint> {
  return (await client.find.blockHeaders().first())?.height ?? 0n;
}

/** A peer that has yet to see the traders would treat them as strangers. */
export async function catchUp(leader: Peer, others: readonly Peer[]): Promise<void> {
  const [height, deadline] = [await heightOf(leader), Date.now() + CATCH_UP_MS];
  for (const peer of others) {
    while ((await heightOf(peer)) < height) {
      if (Date.now() > deadline) {
        const hint = "Let it catch up, or leave it out of --peer.";
        throw new Refusal(`${peer.client.url} has not reached block ${height} of ${leader.client.url}`, hint);
      }
      await sleep(100);
    }
  }
}
