// Balances. A definition's total is always the exact sum of its balances.
import {
  type AssetDefinition,
  AssetDefinitionEvent,
  AssetEvent,
  type AssetId,
  assetId,
  type Directed,
  type DomainId,
  FindError,
  InstructionEvaluationError,
  InstructionExecutionError,
  MathError,
  Numeric,
  splitAssetId,
  type Transfer,
} from "../../../data-model/index.js";
import { type Call, type Effects, emitAsset, emitDefinition, type Instruction } from "../call.js";
import { findAccount, findDefinition } from "../find.js";
import { admitMovement } from "../modules/accounts.js";
import { holds, needs, ownsAccount, ownsDefinition } from "../permissions/rights.js";
import { failed, missing, overflow } from "../refusal.js";
import { assets, definitions } from "../world/tables.js";
import { growthOf, type World } from "../world/world.js";

function exact(result: Numeric | undefined): Numeric {
  if (result === undefined) throw overflow();
  return result;
}

/** An asset's definition, if it allows `amount` as it is written. */
function definitionFor(world: World, asset: AssetId, amount: Numeric): AssetDefinition {
  const definition = findDefinition(world, splitAssetId(asset).definition);
  const expected = definition.spec;
  if (expected.scale === null || amount.scale <= expected.scale) return definition;
  const mismatch = { kind: "AssetNumericSpec", value: { expected, actual: { scale: amount.scale } } } as const;
  throw failed(InstructionExecutionError.Evaluate(InstructionEvaluationError.Type(mismatch)));
}

function credit(effects: Effects, id: AssetId, amount: Numeric): void {
  const { world } = effects;
  const balance = world.get(assets, id);
  if (balance === undefined) {
    findAccount(world, splitAssetId(id).account);
    emitAsset(effects, AssetEvent.Created({ id, value: Numeric.ZERO }));
  }
  world.put(assets, id, { id, value: exact((balance?.value ?? Numeric.ZERO).checkedAdd(amount)) });
}

function debit(world: World, id: AssetId, amount: Numeric): void {
  const balance = world.get(assets, id);
  if (balance === undefined) throw missing(FindError.Asset(id));
  if (balance.value.compare(amount) < 0) throw failed(InstructionExecutionError.Math(MathError.NotEnoughQuantity));
  const value = exact(balance.value.checkedSub(amount));
  if (value.isZero()) world.delete(assets, id);
  else world.put(assets, id, { id, value });
}

function setTotal(effects: Effects, definition: AssetDefinition, total: Numeric): void {
  const { id, total_quantity } = definition;
  effects.world.amend(
    definitions,
    id,
    { ...definition, total_quantity: total },
    growthOf(Numeric, total_quantity, total),
  );
  emitDefinition(effects, AssetDefinitionEvent.TotalQuantityChanged({ asset_definition: id, total_amount: total }));
}

export function lowerTotal(effects: Effects, definition: AssetDefinition, amount: Numeric): void {
  setTotal(effects, definition, exact(definition.total_quantity.checkedSub(amount)));
}

/** Deletes a balance along with something of the domain `removedIn` that is being unregistered. */
export function eraseBalance({ world, movements, caller }: Call, id: AssetId, removedIn: DomainId): void {
  const amount = world.peek(assets, id)?.value ?? Numeric.ZERO;
  world.delete(assets, id);
  const { definition, account } = splitAssetId(id);
  if (!amount.isZero()) movements.push({ definition, from: account, to: null, amount, by: caller, removedIn });
}

/** Whether the caller may do this to a balance as the definition's owner, or by a token. */
function manages(call: Call, verb: "Mint" | "Burn" | "Transfer", asset: AssetId): boolean {
  const asset_definition = splitAssetId(asset).definition;
  return (
    ownsDefinition(call, asset_definition) ||
    holds(call, `Can${verb}AssetWithDefinition`, { asset_definition }) ||
    holds(call, `Can${verb}Asset`, { asset })
  );
}

export const mintAsset: Instruction<Directed<Numeric, AssetId>> = {
  authorize: needs("Can't mint assets with definitions registered by other accounts", (call, { destination }) =>
    manages(call, "Mint", destination),
  ),
  apply(call, { object: amount, destination: asset }) {
    const definition = definitionFor(call.world, asset, amount);
    if (definition.mintable === "Not") throw failed(InstructionExecutionError.Mintability("MintUnmintable"));
    if (definition.mintable === "Once") emitDefinition(call, AssetDefinitionEvent.MintabilityChanged(definition.id));
    admitMovement(call, definition.id, null, splitAssetId(asset).account, amount);
    credit(call, asset, amount);
    const mintable = definition.mintable === "Once" ? "Not" : definition.mintable;
    setTotal(call, { ...definition, mintable }, exact(definition.total_quantity.checkedAdd(amount)));
    emitAsset(call, AssetEvent.Added({ asset, amount }));
  },
};

export const burnAsset: Instruction<Directed<Numeric, AssetId>> = {
  authorize: needs(
    "Can't burn assets from another account",
    (call, { destination }) =>
      ownsAccount(call, splitAssetId(destination).account) || manages(call, "Burn", destination),
  ),
  apply(call, { object: amount, destination: asset }) {
    const definition = definitionFor(call.world, asset, amount);
    admitMovement(call, definition.id, splitAssetId(asset).account, null, amount);
    debit(call.world, asset, amount);
    lowerTotal(call, definition, amount);
    emitAsset(call, AssetEvent.Removed({ asset, amount }));
  },
};

export const transferAsset: Instruction<Transfer<AssetId, Numeric>> = {
  authorize: needs(
    "Can't transfer assets of another account",
    (call, { source }) => ownsAccount(call, splitAssetId(source).account) || manages(call, "Transfer", source),
  ),
  apply(call, { source, object: amount, destination }) {
    const { id } = definitionFor(call.world, source, amount);
    const target = assetId(id, destination);
    admitMovement(call, id, splitAssetId(source).account, destination, amount);
    debit(call.world, source, amount);
    credit(call, target, amount);
    emitAsset(call, AssetEvent.Removed({ asset: source, amount }));
    emitAsset(call, AssetEvent.Added({ asset: target, amount }));
  },
};
