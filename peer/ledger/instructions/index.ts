import type {
  BurnBox,
  GrantBox,
  InstructionBox,
  MintBox,
  MultisigInstructionBox,
  Payload,
  RegisterBox,
  RemoveKeyValueBox,
  RevokeBox,
  SetKeyValueBox,
  TransferBox,
  UnregisterBox,
} from "../../../data-model/index.js";
import { InstructionEvaluationError, InstructionExecutionError } from "../../../data-model/index.js";
import type { Call, Instruction } from "../call.js";
import { parseMetered } from "../json-cost.js";
import { isForModule, performModuleInstruction } from "../modules/instructions.js";
import { approveMultisig, proposeMultisig, readMultisig, registerMultisig } from "../multisig/instructions.js";
import { failed } from "../refusal.js";
import { accountMetadata, registerAccount } from "./account.js";
import { burnAsset, mintAsset, transferAsset } from "./asset.js";
import { definitionMetadata, registerDefinition, transferDefinition, unregisterDefinition } from "./definition.js";
import { domainMetadata, registerDomain, transferDomain } from "./domain.js";
import { log, upgrade } from "./executor.js";
import { nftMetadata, registerNft, transferNft, unregisterNft } from "./nft.js";
import { setParameter } from "./parameter.js";
import { registerPeer, unregisterPeer } from "./peer.js";
import { grantPermission, revokePermission } from "./permission.js";
import { unregisterAccount, unregisterDomain } from "./removal.js";
import {
  grantRole,
  grantRolePermission,
  registerRole,
  revokeRole,
  revokeRolePermission,
  unregisterRole,
} from "./role.js";
import {
  burnRepetitions,
  executeTrigger,
  mintRepetitions,
  registerTrigger,
  triggerMetadata,
  unregisterTrigger,
} from "./trigger.js";

interface Boxed {
  readonly kind: string;
  readonly value: unknown;
}

type Handler<T> = (call: Call, instruction: T) => void;

function checked<T>({ authorize, apply }: Instruction<T>): Handler<T> {
  return (call, instruction) => {
    if (!call.isUnchecked) authorize(call, instruction);
    apply(call, instruction);
  };
}

function byKind<Box extends Boxed>(cases: { readonly [K in Box["kind"]]: Instruction<Payload<Box, K>> }): Handler<Box> {
  return (call, { kind, value }) => checked(cases[kind as Box["kind"]] as Instruction<unknown>)(call, value);
}

const multisig = byKind<MultisigInstructionBox>({
  Register: registerMultisig,
  Propose: proposeMultisig,
  Approve: approveMultisig,
});

const HANDLERS: { readonly [K in InstructionBox["kind"]]: Handler<Payload<InstructionBox, K>> } = {
  Register: byKind<RegisterBox>({
    Peer: registerPeer,
    Domain: registerDomain,
    Account: registerAccount,
    AssetDefinition: registerDefinition,
    Nft: registerNft,
    Role: registerRole,
    Trigger: registerTrigger,
  }),
  Unregister: byKind<UnregisterBox>({
    Peer: unregisterPeer,
    Domain: unregisterDomain,
    Account: unregisterAccount,
    AssetDefinition: unregisterDefinition,
    Nft: unregisterNft,
    Role: unregisterRole,
    Trigger: unregisterTrigger,
  }),
  Mint: byKind<MintBox>({ Asset: mintAsset, TriggerRepetitions: mintRepetitions }),
  Burn: byKind<BurnBox>({ Asset: burnAsset, TriggerRepetitions: burnRepetitions }),
  Transfer: byKind<TransferBox>({
    Domain: transferDomain,
    AssetDefinition: transferDefinition,
    Asset: transferAsset,
    Nft: transferNft,
  }),
  SetKeyValue: byKind<SetKeyValueBox>({
    Domain: domainMetadata.set,
    Account: accountMetadata.set,
    AssetDefinition: definitionMetadata.set,
    Nft: nftMetadata.set,
    Trigger: triggerMetadata.set,
  }),
  RemoveKeyValue: byKind<RemoveKeyValueBox>({
    Domain: domainMetadata.remove,
    Account: accountMetadata.remove,
    AssetDefinition: definitionMetadata.remove,
    Nft: nftMetadata.remove,
    Trigger: triggerMetadata.remove,
  }),
  Grant: byKind<GrantBox>({ Permission: grantPermission, Role: grantRole, RolePermission: grantRolePermission }),
  Revoke: byKind<RevokeBox>({ Permission: revokePermission, Role: revokeRole, RolePermission: revokeRolePermission }),
  ExecuteTrigger: checked(executeTrigger),
  SetParameter: checked(setParameter),
  Upgrade: checked(upgrade),
  Log: checked(log),
  Custom(call, { payload }) {
    const json = parseMetered(call.world.meter, payload.text);
    if (isForModule(json)) performModuleInstruction(call, payload, json);
    else if (!call.isUnchecked) multisig(call, readMultisig(call, json));
    // The others belong to the executor, so a custom one has nobody to pass them to.
    else throw failed(InstructionExecutionError.Evaluate(InstructionEvaluationError.Unsupported("Custom")));
  },
};

/** Every instruction that takes effect passes through here. The built-in executor checks it first, unless it is unchecked. */
export function perform(call: Call, { kind, value }: InstructionBox): void {
  call.world.meter.spend(1);
  (HANDLERS[kind] as Handler<unknown>)(call, value);
}

export function performUnchecked(call: Call, instruction: InstructionBox): void {
  perform({ ...call, isUnchecked: true }, instruction);
}
