import { type SignedBlock, transactionsRoot } from "./block.js";
import { BlockHeader } from "./block-header.js";
import { concatBytes, equalBytes } from "./bytes.js";
import { type Infer, lazy } from "./codec/codec.js";
import { option, vec } from "./codec/collections.js";
import { text } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { digest } from "./crypto/hash.js";
import type { KeyPair } from "./crypto/key-pair.js";
import { EventFilterBox } from "./event-filters.js";
import { AccountId, accountId, type DomainId, PeerId, TriggerId } from "./ids.js";
import { Executable, InstructionBox, RegisterBox, Repeats, type Trigger } from "./instructions.js";
import { ChainId } from "./name.js";
import { listParameters, Parameters } from "./parameters.js";
import { toUtf8 } from "./text.js";
import { signTransaction } from "./transaction.js";

/** The domain of the account that signs genesis, and nothing after it. */
export const GENESIS_DOMAIN: DomainId = "genesis";

const MARKER = toUtf8("hifumi.builtin-executor");

/**
 * Genesis must open with an `Upgrade`. This module, which is empty but for one named
 * custom section, stands for the built-in permission rules.
 */
export const BUILTIN_EXECUTOR: Uint8Array = concatBytes([
  Uint8Array.of(0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0),
  Uint8Array.of(0, MARKER.length + 1, MARKER.length),
  MARKER,
]);

export function isBuiltinExecutor(wasm: Uint8Array): boolean {
  return equalBytes(wasm, BUILTIN_EXECUTOR);
}

const wasmTrigger = struct("GenesisWasmTrigger", {
  id: TriggerId,
  action: struct("GenesisWasmAction", {
    executable: text,
    repeats: Repeats,
    authority: AccountId,
    filter: EventFilterBox,
  }),
});

/** The content of a `genesis.json`. Unlike Iroha's, it may leave out `executor` and the WASM fields. */
export const RawGenesisTransaction = struct(
  "RawGenesisTransaction",
  {
    chain: ChainId,
    executor: text,
    parameters: option(Parameters),
    // Through `lazy`, so that they may nest just as deep as the transaction that they become.
    instructions: vec(lazy<InstructionBox>("InstructionBox", () => InstructionBox)),
    wasm_dir: text,
    wasm_triggers: vec(wasmTrigger),
    topology: vec(PeerId),
  },
  { executor: "builtin", wasm_dir: ".", wasm_triggers: [] },
);
export type RawGenesisTransaction = Infer<typeof RawGenesisTransaction>;

/** A genesis with its files loaded. */
export interface Genesis {
  readonly chain: ChainId;
  /** The executor's module. The default is `BUILTIN_EXECUTOR`. */
  readonly executor?: Uint8Array;
  readonly parameters?: Parameters | null;
  readonly instructions: readonly InstructionBox[];
  readonly triggers?: readonly Trigger[];
  readonly topology: readonly PeerId[];
}

/** Builds and signs block 1, made at `timeMs`. Nothing is executed. */
export function signGenesis(genesis: Genesis, keyPair: KeyPair, timeMs: bigint): SignedBlock {
  const groups: (readonly InstructionBox[])[] = [
    [InstructionBox.Upgrade({ executor: { wasm: genesis.executor ?? BUILTIN_EXECUTOR } })],
    genesis.parameters ? listParameters(genesis.parameters).map(InstructionBox.SetParameter) : [],
    genesis.instructions,
    (genesis.triggers ?? []).map((object) => InstructionBox.Register(RegisterBox.Trigger({ object }))),
    genesis.topology.map((object) => InstructionBox.Register(RegisterBox.Peer({ object }))),
  ];
  const shared = {
    chain: genesis.chain,
    authority: accountId(keyPair.publicKey, GENESIS_DOMAIN),
    time_to_live_ms: null,
    nonce: null,
    metadata: new Map(),
  };
  // Rising times fix the order of the transactions, which the signed header does not.
  const present = groups.filter((group) => group.length > 0);
  const transactions = present.map((group, index) => {
    const creation_time_ms = timeMs - BigInt(present.length - index);
    return signTransaction({ ...shared, creation_time_ms, instructions: Executable.Instructions(group) }, keyPair);
  });
  const header: BlockHeader = {
    height: 1n,
    prev_block_hash: null,
    transactions_hash: transactionsRoot(transactions.map(({ hash }) => hash)),
    creation_time_ms: timeMs,
    view_change_index: 0,
  };
  const signature = keyPair.sign(digest(BlockHeader.encode(header)));
  return { signatures: [[0n, signature]], payload: { header, transactions }, errors: new Map() };
}
