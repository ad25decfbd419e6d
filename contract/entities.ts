// What the ledger holds. The fields have the names that they have in the SDK.
import { Amount } from "./amount";
import { Json } from "./json";

export type Metadata = Map<string, Json>;

export class Domain {
  id: string = "";
  metadata!: Metadata;
  owned_by: string = "";
}

export class Account {
  id: string = "";
  metadata!: Metadata;
}

export class AssetDefinition {
  id: string = "";
  /** The most decimals that an amount may have, or -1 for any number. */
  scale: i32 = -1;
  /** `Infinitely`, `Once` or `Not`. */
  mintable: string = "";
  metadata!: Metadata;
  owned_by: string = "";
  total_quantity!: Amount;
}

/** One account's balance of one definition. */
export class Asset {
  account: string = "";
  definition: string = "";
  value!: Amount;
}

export class Nft {
  id: string = "";
  content!: Metadata;
  owned_by: string = "";
}

/** @example { name: "CanRegisterNft", payload: Json.object().with("domain", "wonderland") } */
export class Permission {
  name: string = "";
  payload: Json = Json.fromText("null");
}
