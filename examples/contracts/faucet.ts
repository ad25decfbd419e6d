// A trigger: pays its caller up to 5 of its authority's roses, once a day. It remembers callers in its own metadata.
//
//   kagami wasm build examples/contracts/faucet.ts --out-file faucet.wasm
//   iroha trigger register --id faucet --path faucet.wasm
//   iroha trigger execute --id faucet --args '{"amount": "2.5"}'
//
// Others may call it once they are granted CanExecuteTrigger.
import { Amount, execute, find, setMetadata, TriggerContext, transfer } from "hifumi/contract";

const DAY_MS: i64 = 86_400_000;

export function trigger(context: TriggerContext): void {
  const event = context.event;
  if (event.type != "ExecuteTrigger") throw new Error(`The faucet must be called, not run on ${event.type}`);
  const most = Amount.of(5);
  const amount = event.args.has("amount") ? event.args.get("amount").asAmount() : most;
  if (amount.isAbove(most)) throw new Error(`The faucet gives at most ${most} roses`);

  // A metadata key cannot hold an @.
  const key = event.authority.replace("@", "_");
  const now = i64(context.block.creation_time_ms);
  const paidAt = find.triggerMetadata(context.id);
  if (paidAt.has(key) && paidAt.get(key).asInteger() + DAY_MS > now) throw new Error("Come back tomorrow");

  execute(transfer.asset("rose#wonderland", { amount, from: context.authority, to: event.authority }));
  execute(setMetadata.trigger(context.id, key, now));
}
