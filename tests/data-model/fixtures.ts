import * as model from "hifumi/data-model";

export const alice = model.KeyPair.fromSeed("Irohagenesis");
export const KEY = "ed01204164BF554923ECE1FD412D241036D863A6AE430476C898248B8237D77534CFC4";
export const ALICE = `${KEY}@w`;
/** In SCALE. */
export const KEY_HEX = `0080${KEY.slice(6).toLowerCase()}`;
export const ALICE_HEX = `0477${KEY_HEX}`;

export const LOG = model.InstructionBox.Log({ level: "INFO", msg: "" });
export const ANY_DATA = model.EventFilterBox.Data(model.DataEventFilter.Any);

export function payload(instructions = [LOG], fields = {}) {
  return {
    chain: "c",
    authority: ALICE,
    creation_time_ms: 1n,
    instructions: model.Executable.Instructions(instructions),
    time_to_live_ms: null,
    nonce: null,
    metadata: new Map(),
    ...fields,
  };
}

export function transaction(instructions = [LOG], fields = {}, signer = alice) {
  return model.signTransaction(payload(instructions, { authority: `${signer.publicKey}@w`, ...fields }), signer);
}

export function signedQuery(request, signer = alice) {
  const claim = { authority: `${signer.publicKey}@w`, request };
  return model.SignedQuery.encode({ signature: signer.sign(model.queryMessage(claim)), payload: claim });
}

export function block(transactions, { header = {}, ...fields } = {}) {
  const transactions_hash = model.transactionsRoot(transactions.map(({ hash }) => hash));
  const defaults = { height: 2n, prev_block_hash: null, transactions_hash, creation_time_ms: 9n, view_change_index: 0 };
  return {
    signatures: [[0n, new Uint8Array(64)]],
    payload: { header: { ...defaults, ...header }, transactions },
    errors: new Map(),
    ...fields,
  };
}

export function trigger(instructions, filter = ANY_DATA) {
  const executable = model.Executable.Instructions(instructions);
  const repeats = model.Repeats.Indefinitely;
  return { id: "t", action: { executable, repeats, authority: ALICE, filter, metadata: new Map() } };
}

/** An instruction that is `levels` deep: triggers that register triggers, with `innermost` at the end. */
export function nestedInstruction(levels, innermost = LOG) {
  if (levels === 1) return innermost;
  const object = trigger([nestedInstruction(levels - 1, innermost)]);
  return model.InstructionBox.Register(model.RegisterBox.Trigger({ object }));
}

/** What `action` throws. */
export function thrown(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown");
}

export const viaJson = (codec, value) => codec.fromJSON(model.parseJson(model.stringifyJson(codec.toJSON(value))));
