import {
  type EventFilterBox,
  Executable,
  InstructionBox,
  IpfsPath,
  type Metadata,
  Mintable,
  type Permission,
  RegisterBox,
  Repeats,
  UnregisterBox,
} from "../../data-model/index.js";
import type {
  AccountText,
  DefinitionText,
  DomainText,
  IdKind,
  IdText,
  NftText,
  RoleText,
  TriggerText,
} from "../id-text.js";
import {
  checked,
  type IdOf,
  type Instructions,
  invalid,
  MAX_U32,
  type MetadataInput,
  parseId,
  parseInstructions,
  parseInteger,
  parseMetadata,
  parseStrictId,
} from "../input.js";

interface WithMetadata {
  readonly metadata?: MetadataInput;
}

export interface DomainOptions extends WithMetadata {
  /** An IPFS path. */
  readonly logo?: string;
}

export interface AssetDefinitionOptions extends DomainOptions {
  /** How often it can be minted. The default is `Infinitely`. */
  readonly mintable?: Mintable;
  /** The most decimals that an amount may have: 0 for whole units, 2 for cents. The default is any. */
  readonly scale?: number;
}

export interface TriggerOptions<A extends string = string> extends WithMetadata {
  /** The instructions of one run, or a WebAssembly module. */
  readonly run: Instructions | Uint8Array;
  /** The account with whose rights it runs. */
  readonly authority: AccountText<A>;
  /** The events that start it, made with `on`. By default it runs when `executeTrigger` calls it. */
  readonly on?: EventFilterBox;
  /** How many runs may succeed before it is removed. The default is no limit. */
  readonly repeats?: number;
}

const MAX_SCALE = 28n;

function decoration({ logo, metadata }: DomainOptions): { logo: string | null; metadata: Metadata } {
  const parseLogo = (path: string): string => checked("logo", "Give /ipfs/ and a CID.", () => IpfsPath.parse(path));
  return { logo: logo === undefined ? null : parseLogo(logo), metadata: parseMetadata(metadata) };
}

/**
 * Instructions that create something. Whoever signs owns a new domain, asset definition or NFT.
 *
 * @example
 * await client.submit(register.domain("looking_glass"));
 */
export const register = {
  /**
   * @example
   * register.domain("looking_glass", { metadata: { motto: "Jam tomorrow" } });
   */
  domain<T extends string>(id: DomainText<T>, options: DomainOptions = {}): InstructionBox {
    const object = { id: parseId("DomainId", id), ...decoration(options) };
    return InstructionBox.Register(RegisterBox.Domain({ object }));
  },

  /**
   * An account is a public key in a domain. Its private key is not needed here.
   *
   * @example
   * register.account(`${KeyPair.random().publicKey}@looking_glass`);
   */
  account<T extends string>(id: AccountText<T>, { metadata }: WithMetadata = {}): InstructionBox {
    const object = { id: parseStrictId("AccountId", id), metadata: parseMetadata(metadata) };
    return InstructionBox.Register(RegisterBox.Account({ object }));
  },

  /**
   * A kind of fungible asset.
   *
   * @example
   * register.assetDefinition("shilling#looking_glass", { scale: 2, mintable: "Once" });
   */
  assetDefinition<T extends string>(id: DefinitionText<T>, options: AssetDefinitionOptions = {}): InstructionBox {
    const { scale, mintable = "Infinitely" } = options;
    const object = {
      id: parseId("AssetDefinitionId", id),
      spec: { scale: scale === undefined ? null : Number(parseInteger("scale", scale, 0n, MAX_SCALE)) },
      mintable: checked("mintable", "Leave it out to allow any minting.", () => Mintable.fromJSON(mintable)),
      ...decoration(options),
    };
    return InstructionBox.Register(RegisterBox.AssetDefinition({ object }));
  },

  /**
   * @example
   * register.nft("watch$looking_glass", { content: { runs: "late" } });
   */
  nft<T extends string>(id: NftText<T>, { content }: { readonly content?: MetadataInput } = {}): InstructionBox {
    const object = { id: parseId("NftId", id), content: parseMetadata(content) };
    return InstructionBox.Register(RegisterBox.Nft({ object }));
  },

  /**
   * A named set of permissions. `grantTo` is its first holder, and only holders can grant it on.
   *
   * @example
   * register.role("GARDENER", {
   *   grantTo: client.account,
   *   permissions: [permission.CanMintAssetWithDefinition("rose#wonderland")],
   * });
   */
  role<T extends string, A extends string>(
    id: RoleText<T>,
    { grantTo, permissions = [] }: { readonly grantTo: AccountText<A>; readonly permissions?: readonly Permission[] },
  ): InstructionBox {
    const object = { inner: { id: parseId("RoleId", id), permissions }, grant_to: parseId("AccountId", grantTo) };
    return InstructionBox.Register(RegisterBox.Role({ object }));
  },

  /**
   * Instructions that the ledger runs by itself: when called, on a schedule, or after a change.
   *
   * @example
   * register.trigger("daily_rose", {
   *   on: on.schedule({ start: new Date(Date.now() + 60_000), periodMs: 86_400_000 }),
   *   run: mint.asset("rose#wonderland", { amount: 1, to: client.account }),
   *   authority: client.account,
   * });
   */
  trigger<T extends string, A extends string>(id: TriggerText<T>, options: TriggerOptions<A>): InstructionBox {
    const { run, authority, on, repeats, metadata } = options;
    if (on?.kind === "TriggerCompleted" || on?.kind === "Pipeline") {
      throw invalid(`A ${on.kind} event never starts a trigger`, "Use a change, on.schedule or on.everyBlock.");
    }
    const trigger = parseId("TriggerId", id);
    const times = repeats === undefined ? undefined : Number(parseInteger("repeats", repeats, 0n, MAX_U32));
    const action = {
      executable: executable(run),
      repeats: times === undefined ? Repeats.Indefinitely : Repeats.Exactly(times),
      authority: parseId("AccountId", authority),
      filter: on ?? ({ kind: "ExecuteTrigger", value: { trigger_id: trigger, authority: null } } as const),
      metadata: parseMetadata(metadata),
    };
    return InstructionBox.Register(RegisterBox.Trigger({ object: { id: trigger, action } }));
  },

  /** Adds a peer, by its public key, to those that vote. */
  peer<T extends string>(key: IdText<"PublicKey", T>): InstructionBox {
    return InstructionBox.Register(RegisterBox.Peer({ object: parseId("PublicKey", key) }));
  },
};

export function executable(run: Instructions | Uint8Array): Executable {
  return run instanceof Uint8Array ? Executable.Wasm(run) : Executable.Instructions(parseInstructions(run));
}

function removal<K extends IdKind>(
  kind: K,
  box: (value: { readonly object: IdOf<K> }) => UnregisterBox,
): <T extends string>(id: IdText<K, T>) => InstructionBox {
  return (id) => InstructionBox.Unregister(box({ object: parseId(kind, id) }));
}

/**
 * Instructions that remove something, with all that it contains.
 *
 * @example
 * await client.submit(unregister.nft("watch$looking_glass"));
 */
export const unregister = {
  domain: removal("DomainId", UnregisterBox.Domain),
  account: removal("AccountId", UnregisterBox.Account),
  assetDefinition: removal("AssetDefinitionId", UnregisterBox.AssetDefinition),
  nft: removal("NftId", UnregisterBox.Nft),
  role: removal("RoleId", UnregisterBox.Role),
  trigger: removal("TriggerId", UnregisterBox.Trigger),
  peer: removal("PublicKey", UnregisterBox.Peer),
};
