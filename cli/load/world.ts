import { randomBytes } from "node:crypto";
import { type AccountId, AssetDefinitionId, type Client, type DomainId, NftId } from "../../client/node.js";
import { Pool } from "./pool.js";

/** The metadata key that marks what the tool made. Nothing without it is ever touched. */
export const MARK = "iroha_load";
/** The one key that is written over and over, so that nothing grows. */
export const NOTE = "iroha_load_note";

export interface HeldNft {
  readonly id: NftId;
  readonly owner: AccountId;
}

/** What the operations act on. */
export class World {
  readonly domain: DomainId;
  /** The asset that is minted and transferred. */
  readonly coin: AssetDefinitionId;
  /** Accounts that hold the coin and sign for themselves, each with its client. They are never unregistered. */
  readonly traders = new Map<AccountId, Client>();
  /** The traders, or without any the configured account. */
  people: readonly AccountId[];
  readonly accounts = new Pool<AccountId>();
  readonly definitions = new Pool<AssetDefinitionId>();
  readonly nfts = new Pool<HeldNft>();
  /** The value of the mark on what this account's runs may remove again. */
  readonly signature: string;
  readonly #run = randomBytes(6).toString("hex");
  #names = 0;

  constructor(domain: DomainId, account: AccountId, signature: string) {
    this.domain = domain;
    this.signature = signature;
    this.coin = AssetDefinitionId.parse(`load_coin_${signature}#${domain}`);
    this.people = [account];
  }

  get mark(): Record<string, string> {
    return { [MARK]: this.signature };
  }

  /** A name that no run has used. */
  newName(): string {
    return `load_${this.#run}_${this.#names++}`;
  }

  newDefinitionId(): AssetDefinitionId {
    return AssetDefinitionId.parse(`${this.newName()}#${this.domain}`);
  }

  newNftId(): NftId {
    return NftId.parse(`${this.newName()}$${this.domain}`);
  }
}
