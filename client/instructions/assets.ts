import {
  type AccountId,
  type Amount,
  type AssetId,
  assetId,
  InstructionBox,
  MintBox,
  type Transfer,
  TransferBox,
} from "../../data-model/index.js";
import type { AccountText, DefinitionText, IdKind, IdText, TriggerText } from "../id-text.js";
import { type IdOf, MAX_U32, parseAmount, parseId, parseInteger } from "../input.js";

interface Quantity {
  /** A whole number, a `bigint`, text such as `"0.25"`, or a `Numeric`. Never a float. */
  readonly amount: Amount;
}

export interface From<F extends string> {
  readonly from: AccountText<F>;
}

export interface To<T extends string> {
  readonly to: AccountText<T>;
}

export function holding(definition: unknown, account: unknown): AssetId {
  return assetId(parseId("AssetDefinitionId", definition), parseId("AccountId", account));
}

function supply(definition: unknown, amount: Amount, account: unknown): MintBox {
  return MintBox.Asset({ object: parseAmount(amount), destination: holding(definition, account) });
}

function runs(trigger: unknown, count: number): MintBox {
  const object = Number(parseInteger("count", count, 0n, MAX_U32));
  return MintBox.TriggerRepetitions({ object, destination: parseId("TriggerId", trigger) });
}

/** Instructions that add to a supply. */
export const mint = {
  /**
   * @example
   * mint.asset("rose#wonderland", { amount: 42, to: client.account });
   */
  asset<D extends string, T extends string>(id: DefinitionText<D>, { amount, to }: Quantity & To<T>): InstructionBox {
    return InstructionBox.Mint(supply(id, amount, to));
  },

  /** Lets a trigger run `count` more times. */
  repetitions<T extends string>(trigger: TriggerText<T>, count: number): InstructionBox {
    return InstructionBox.Mint(runs(trigger, count));
  },
};

/** Instructions that take from a supply. */
export const burn = {
  /**
   * @example
   * burn.asset("rose#wonderland", { amount: "0.5", from: client.account });
   */
  asset<D extends string, F extends string>(
    id: DefinitionText<D>,
    { amount, from }: Quantity & From<F>,
  ): InstructionBox {
    return InstructionBox.Burn(supply(id, amount, from));
  },

  /** Lets a trigger run `count` fewer times. */
  repetitions<T extends string>(trigger: TriggerText<T>, count: number): InstructionBox {
    return InstructionBox.Burn(runs(trigger, count));
  },
};

function ownership<K extends IdKind>(
  kind: K,
  box: (value: Transfer<AccountId, IdOf<K>>) => TransferBox,
): <I extends string, F extends string, T extends string>(id: IdText<K, I>, owners: From<F> & To<T>) => InstructionBox {
  return (id, { from, to }) =>
    InstructionBox.Transfer(
      box({ source: parseId("AccountId", from), object: parseId(kind, id), destination: parseId("AccountId", to) }),
    );
}

/** Instructions that move an amount, or hand something to a new owner. */
export const transfer = {
  /**
   * @example
   * transfer.asset("rose#wonderland", { amount: "2.5", from: client.account, to: rabbit });
   */
  asset<D extends string, F extends string, T extends string>(
    id: DefinitionText<D>,
    { amount, from, to }: Quantity & From<F> & To<T>,
  ): InstructionBox {
    const value = { source: holding(id, from), object: parseAmount(amount), destination: parseId("AccountId", to) };
    return InstructionBox.Transfer(TransferBox.Asset(value));
  },
  /**
   * @example
   * transfer.nft("watch$looking_glass", { from: client.account, to: rabbit });
   */
  nft: ownership("NftId", TransferBox.Nft),
  domain: ownership("DomainId", TransferBox.Domain),
  /** Hands over the definition itself, with the right to mint. Balances stay where they are. */
  assetDefinition: ownership("AssetDefinitionId", TransferBox.AssetDefinition),
};
