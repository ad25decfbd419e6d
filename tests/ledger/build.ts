// Instructions for tests, written in their JSON form.
import { InstructionBox, instructionsHash, Json, MultisigInstructionBox } from "hifumi/data-model";

export const isi = InstructionBox.fromJSON;

export const register = {
  peer: (id) => isi({ Register: { Peer: id } }),
  domain: (id, metadata = {}) => isi({ Register: { Domain: { id, metadata } } }),
  account: (id, metadata = {}) => isi({ Register: { Account: { id, metadata } } }),
  definition: (id, { scale = null, mintable = "Infinitely" } = {}) =>
    isi({ Register: { AssetDefinition: { id, spec: { scale }, mintable, metadata: {} } } }),
  nft: (id) => isi({ Register: { Nft: { id, content: {} } } }),
  role: (id, grant_to, permissions = []) => isi({ Register: { Role: { id, permissions, grant_to } } }),
  /** Runs when it is called, unless it is given another filter. */
  trigger(id, authority, instructions, { filter = { ExecuteTrigger: {} }, repeats = null, metadata = {} } = {}) {
    const executable = { Instructions: instructions.map(InstructionBox.toJSON) };
    const count = repeats === null ? "Indefinitely" : { Exactly: repeats };
    return isi({ Register: { Trigger: { id, action: { executable, repeats: count, authority, filter, metadata } } } });
  },
};

export const unregister = (kind, object) => isi({ Unregister: { [kind]: { object } } });
export const mint = (amount, destination) => isi({ Mint: { Asset: { object: String(amount), destination } } });
export const burn = (amount, destination) => isi({ Burn: { Asset: { object: String(amount), destination } } });
export const pay = (source, amount, destination) => transfer("Asset", source, String(amount), destination);
export const transfer = (kind, source, object, destination) =>
  isi({ Transfer: { [kind]: { source, object, destination } } });
export const setKey = (kind, object, key = "k", value = 1) => isi({ SetKeyValue: { [kind]: { object, key, value } } });
export const removeKey = (kind, object, key = "k") => isi({ RemoveKeyValue: { [kind]: { object, key } } });
export const token = (name, payload = null) => ({ name, payload });
export const grant = (object, destination, kind = "Permission") => isi({ Grant: { [kind]: { object, destination } } });
export const revoke = (object, destination, kind = "Permission") =>
  isi({ Revoke: { [kind]: { object, destination } } });
export const repetitions = (verb, object, destination) =>
  isi({ [verb]: { TriggerRepetitions: { object, destination } } });
export const execute = (trigger) => isi({ ExecuteTrigger: { trigger, args: null } });
export const log = (msg = "hello") => isi({ Log: { level: "INFO", msg } });
export const parameter = (value) => isi({ SetParameter: value });
export const upgrade = (wasm) => InstructionBox.Upgrade({ executor: { wasm } });

export const on = {
  data: (subject, event_set, id_matcher = null) => ({ Data: { [subject]: { id_matcher, event_set } } }),
  anyData: { Data: "Any" },
  preCommit: { Time: "PreCommit" },
  schedule: (start_ms, period_ms = null) => ({ Time: { Schedule: { start_ms, period_ms } } }),
};

const custom = (json) => InstructionBox.Custom({ payload: Json.fromJSON(json) });

export const multisig = {
  register: (account, signatories, quorum, transaction_ttl_ms = 60_000) =>
    custom({ Register: { account, spec: { signatories, quorum, transaction_ttl_ms } } }),
  propose: (account, instructions, transaction_ttl_ms = null) =>
    custom({ Propose: { account, instructions: instructions.map(InstructionBox.toJSON), transaction_ttl_ms } }),
  approve: (account, instructions) =>
    custom(
      MultisigInstructionBox.toJSON(
        MultisigInstructionBox.Approve({ account, instructions_hash: instructionsHash(instructions) }),
      ),
    ),
};
