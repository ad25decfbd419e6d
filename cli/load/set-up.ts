// Finds what earlier runs made, and makes what is missing. Rights are learnt by trying, since an executor may have any rules.
import {
  type Client,
  DomainId,
  type InstructionBox,
  mint,
  register,
  type Signer,
  splitAccountId,
} from "../../client/node.js";
import { digest, toHex, toUtf8 } from "../../data-model/index.js";
import { discover } from "./discover.js";
import type { Need } from "./operation.js";
import type { Peer } from "./peers.js";
import { causeOf, endingOf } from "./tally.js";
import { findTraders, type Keyring, newTrader, openKeyring } from "./traders.js";
import { MARK, World } from "./world.js";

/** Few enough for the fuel that Iroha's executor gets for one transaction. */
const INSTRUCTIONS_AT_ONCE = 20;
const FUNDS = 1_000_000;

export interface Wishes {
  readonly domain: DomainId | undefined;
  readonly traders: number;
  /** A run that only queries changes nothing. */
  readonly writes: boolean;
}

export interface Stage {
  readonly world: World;
  /** Why a need is not met. */
  readonly lacks: Readonly<Partial<Record<Need, string>>>;
}

/** Gives the ledger's reason for saying no, if it does. Any other failure is thrown. */
export async function denialOf(work: Promise<unknown>): Promise<string | undefined> {
  try {
    await work;
    return undefined;
  } catch (error) {
    if (endingOf(error) === "rejected") return causeOf(error);
    throw error;
  }
}

/** Registers a thing unless it exists, and gives the denial if there is one. Another run may be quicker. */
async function ensure(
  { batcher }: Peer,
  exists: () => Promise<boolean>,
  registration: InstructionBox,
): Promise<string | undefined> {
  if (await exists()) return undefined;
  const denial = await denialOf(batcher.submit(registration));
  return denial === undefined || (await exists()) ? undefined : denial;
}

async function submitInParts({ client, batcher }: Peer, instructions: readonly InstructionBox[]): Promise<void> {
  if (instructions.length === 0) return;
  const size = Math.min(INSTRUCTIONS_AT_ONCE, Number((await client.find.parameters()).transaction.max_instructions));
  const parts = Array.from({ length: Math.ceil(instructions.length / size) }, (_, i) =>
    instructions.slice(i * size, (i + 1) * size),
  );
  await Promise.all(parts.map((part) => batcher.submit(part)));
}

async function chooseDomain(
  peer: Peer,
  wishes: Wishes,
  signature: string,
  say: (line: string) => void,
): Promise<Stage> {
  const { account, find } = peer.client;
  const stage = (domain: DomainId, lacks = {}): Stage => ({ world: new World(domain, account, signature), lacks });
  const wanted = wishes.domain ?? DomainId.parse(`load_${signature}`);
  const home = splitAccountId(account).domain;
  const exists = async (): Promise<boolean> => (await find.domain(wanted)) !== null;
  if (!wishes.writes) return stage(wishes.domain ?? ((await exists()) ? wanted : home));
  const denial = await ensure(peer, exists, register.domain(wanted));
  if (denial === undefined) return stage(wanted);
  if (wishes.domain !== undefined) return stage(wanted, { domain: `cannot register the domain ${wanted}: ${denial}` });
  say(`This account cannot register a domain (${denial}), so the load runs in its own, ${home}`);
  return stage(home);
}

async function addTraders(peer: Peer, keyring: Keyring, world: World, count: number): Promise<Client[]> {
  const made = Array.from({ length: count }, () => newTrader(keyring, world));
  const instructions = made.map(({ instruction }) => instruction);
  await submitInParts(peer, instructions);
  return made.map(({ trader }) => trader);
}

async function addCoin(peer: Peer, { coin, signature }: World): Promise<string | undefined> {
  const exists = async (): Promise<boolean> => (await peer.client.find.assetDefinition(coin)) !== null;
  return ensure(peer, exists, register.assetDefinition(coin, { scale: 0, metadata: { [MARK]: `${signature} coin` } }));
}

async function fund(peer: Peer, { coin, traders }: World): Promise<void> {
  const poor = new Set(traders.keys());
  const balances = peer.client.find.assets().where(({ id }) => id.definition.equals(coin));
  const rows = balances.select(({ id, value }) => ({ holder: id.account, value }));
  for await (const { holder, value } of rows.fetchSize(1000)) if (Number(`${value}`) >= FUNDS / 2) poor.delete(holder);
  const gifts = [...poor].map((to) => mint.asset(coin, { amount: FUNDS, to }));
  await submitInParts(peer, gifts);
}

export async function setUp(peer: Peer, signer: Signer, wishes: Wishes, say: (line: string) => void): Promise<Stage> {
  const { client } = peer;
  // Each account has its own names, so that two operators never clash.
  const signature = toHex(digest(toUtf8(client.account))).slice(0, 8);
  const stage = await chooseDomain(peer, wishes, signature, say);
  const { world } = stage;
  if (stage.lacks.domain !== undefined) return stage;

  const keyring = await openKeyring(client, signer, world);
  const enlist = (traders: readonly Client[]): void => {
    for (const trader of traders) world.traders.set(trader.account, trader);
    if (world.traders.size > 0) world.people = [...world.traders.keys()];
  };
  enlist(await findTraders(client, keyring, world, wishes.traders));
  if (!wishes.writes) return stage;

  await discover(client, world);
  const [noTraders, noCoin] = await Promise.all([
    denialOf(addTraders(peer, keyring, world, wishes.traders - world.traders.size).then(enlist)),
    addCoin(peer, world),
  ]);
  const noFunds = noCoin ?? (await denialOf(fund(peer, world)));
  const coin = noFunds && `cannot ${noCoin ? "register" : "mint"} an asset in ${world.domain}: ${noFunds}`;
  const shortage = noTraders && `cannot register accounts in ${world.domain}: ${noTraders}`;
  if (shortage && world.traders.size >= 2)
    say(`Only ${world.traders.size} accounts take part, as this one ${shortage}`);
  return { world, lacks: { coin, traders: world.traders.size < 2 ? shortage : undefined } };
}
