// Accounts that sign for themselves, in this run and in later ones, although no key is stored anywhere.
import { randomBytes } from "node:crypto";
import { type Client, type InstructionBox, KeyPair, register, type Signer } from "../../client/node.js";
import { digest, toHex, toUtf8 } from "../../data-model/index.js";
import { MARK, type World } from "./world.js";

const SALT = "iroha_load_salt";

/** Makes the client of the trader that has this salt. */
export type Keyring = (salt: string) => Client;

/**
 * A trader's key comes from its salt, which is public, and from a signature that only the configured key can make
 * and that is never sent. A public seed would hand anyone a registered account.
 */
export async function openKeyring(client: Client, signer: Signer, { domain }: World): Promise<Keyring> {
  const secret = toHex(
    await signer.sign(digest(toUtf8(`iroha load: traders' keys\0${client.chain}\0${client.account}`))),
  );
  return (salt) => client.as({ domain, signer: KeyPair.fromSeed(`${secret}:${salt}`) });
}

function markOf({ signature }: World): string {
  return `${signature} trader`;
}

/** Those that earlier runs registered. */
export async function findTraders(client: Client, keyring: Keyring, world: World, most: number): Promise<Client[]> {
  const marked = client.find
    .accounts()
    .where(({ id }) => id.domain.equals(world.domain))
    .where(({ metadata }) => metadata.key(MARK).equals(markOf(world)));
  const found: Client[] = [];
  for await (const { id, metadata } of marked.fetchSize(1000)) {
    const salt = metadata.get(SALT)?.value;
    const trader = typeof salt === "string" ? keyring(salt) : undefined;
    if (trader?.account === id && found.push(trader) === most) break;
  }
  return found;
}

export function newTrader(keyring: Keyring, world: World): { trader: Client; instruction: InstructionBox } {
  const salt = randomBytes(12).toString("hex");
  const trader = keyring(salt);
  return {
    trader,
    instruction: register.account(trader.account, { metadata: { [MARK]: markOf(world), [SALT]: salt } }),
  };
}
