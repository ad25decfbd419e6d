import { inspect } from "node:util";
import fc from "fast-check";
import * as sdk from "hifumi/client";
import {
  DEFAULT_PARAMETERS,
  InstructionBox,
  instructionsHash,
  Json,
  listParameters,
  MultisigInstructionBox,
  permissionToToken,
  TOKENS,
} from "hifumi/data-model";
import { expect, test } from "vitest";
import { alice, bob, signer } from "./mock-peer.js";

const { register, unregister, mint, burn, transfer, grant, revoke, permission, multisig, log, on } = sdk;
const rose = `rose##${alice}`;
const token = { name: "CanRegisterNft", payload: { domain: "d" } };
const hello = { Log: { level: "INFO", msg: "hello" } };
const action = { executable: { Instructions: [hello] }, repeats: { Exactly: 2 }, authority: alice, metadata: {} };
const owners = { source: alice, destination: bob };

test.each([
  [
    register.domain("d", { metadata: { a: [1], gone: undefined } }),
    { Register: { Domain: { id: "d", logo: null, metadata: { a: [1] } } } },
  ],
  [register.account(alice.toLowerCase()), { Register: { Account: { id: alice, metadata: {} } } }],
  [
    register.assetDefinition("t#d", { scale: 0, mintable: "Once", logo: "/ipfs/xy" }),
    {
      Register: {
        AssetDefinition: { id: "t#d", spec: { scale: 0 }, mintable: "Once", logo: "/ipfs/xy", metadata: {} },
      },
    },
  ],
  [
    register.nft("n$d", { content: new Map([["a", Json.of(1)]]) }),
    { Register: { Nft: { id: "n$d", content: { a: 1 } } } },
  ],
  [
    register.role("R", { grantTo: bob, permissions: [permission.CanRegisterNft("d")] }),
    { Register: { Role: { id: "R", permissions: [token], grant_to: bob } } },
  ],
  [
    register.trigger("t", { run: log("hello"), authority: alice, repeats: 2 }),
    {
      Register: {
        Trigger: { id: "t", action: { ...action, filter: { ExecuteTrigger: { trigger_id: "t", authority: null } } } },
      },
    },
  ],
  [register.peer(signer.publicKey), { Register: { Peer: signer.publicKey } }],
  [unregister.assetDefinition("t#d"), { Unregister: { AssetDefinition: { object: "t#d" } } }],
  [mint.asset("rose#wonderland", { amount: 42, to: alice }), { Mint: { Asset: { object: "42", destination: rose } } }],
  [
    burn.asset("rose#wonderland", { amount: "0.50", from: alice }),
    { Burn: { Asset: { object: "0.50", destination: rose } } },
  ],
  [mint.repetitions("t", 3), { Mint: { TriggerRepetitions: { object: 3, destination: "t" } } }],
  [burn.repetitions("t", 1), { Burn: { TriggerRepetitions: { object: 1, destination: "t" } } }],
  [
    transfer.asset("rose#garden", { amount: 2n ** 90n, from: alice, to: bob }),
    { Transfer: { Asset: { source: `rose#garden#${alice}`, object: `${2n ** 90n}`, destination: bob } } },
  ],
  [transfer.nft("n$d", { from: alice, to: bob }), { Transfer: { Nft: { ...owners, object: "n$d" } } }],
  [transfer.domain("d", { from: alice, to: bob }), { Transfer: { Domain: { ...owners, object: "d" } } }],
  [
    sdk.setMetadata.trigger("t", "k", { b: 1 }),
    { SetKeyValue: { Trigger: { object: "t", key: "k", value: { b: 1 } } } },
  ],
  [sdk.removeMetadata.nft("n$d", "k"), { RemoveKeyValue: { Nft: { object: "n$d", key: "k" } } }],
  [
    grant.permission(permission.CanRegisterNft("d"), { to: bob }),
    { Grant: { Permission: { object: token, destination: bob } } },
  ],
  [revoke.role("R", { from: bob }), { Revoke: { Role: { object: "R", destination: bob } } }],
  [
    revoke.rolePermission(permission.custom("Mine"), { from: "R" }),
    { Revoke: { RolePermission: { object: { name: "Mine", payload: null }, destination: "R" } } },
  ],
  [sdk.executeTrigger("t"), { ExecuteTrigger: { trigger: "t", args: null } }],
  [sdk.setCustomParameter("fee", "0.1"), { SetParameter: { Custom: { id: "fee", payload: "0.1" } } }],
  [sdk.custom({ go: true }), { Custom: { payload: { go: true } } }],
  [sdk.upgrade(Uint8Array.of(0, 97, 115)), { Upgrade: "AGFz" }],
  [
    multisig.register(bob, { signatories: new Map([[alice, 2]]), quorum: 2 }),
    {
      Custom: {
        payload: {
          Register: { account: bob, spec: { signatories: { [alice]: 2 }, quorum: 2, transaction_ttl_ms: 3_600_000 } },
        },
      },
    },
  ],
])("builder %# gives Iroha's instruction", (instruction, json) => {
  expect(InstructionBox.toJSON(InstructionBox.decode(InstructionBox.encode(instruction)))).toEqual(json);
});

test("every built-in parameter can be set by its place in the parameters", () => {
  const { custom: _, ...groups } = DEFAULT_PARAMETERS;
  const set = Object.entries(groups).flatMap(([group, fields]) =>
    Object.entries(fields).map(([field, value]) => sdk.setParameter(`${group}.${field}`, value).value),
  );
  expect(set).toEqual(listParameters(DEFAULT_PARAMETERS));
});

test.each(Object.keys(TOKENS))("%s is built as the executor stores it", (name) => {
  const ids = { domain: "d", account: alice, authority: alice, asset_definition: "t#d", nft: "n$d", trigger: "t" };
  const field = TOKENS[name].schema?.Struct[0].name;
  const built = permission[name](field === "asset" ? `rose#wonderland#${alice}` : ids[field]);
  expect(built.payload.value).toEqual(field ? { [field]: ids[field] ?? rose } : null);
  expect(permissionToToken(built)?.name).toBe(name);
});

test("a proposal's hash is that of the instructions as the ledger reads them", () => {
  const respelled = sdk.setMetadata.domain("d", "k", Json.fromText('{ "b": 1, "a": 2 }'));
  const { value } = MultisigInstructionBox.fromJSON(Json.toJSON(multisig.propose(bob, respelled).value.payload));
  expect(multisig.hash(respelled)).toBe(instructionsHash(value.instructions));
});

test.each([
  [() => register.domain("rose#wonderland"), '"rose#wonderland" is not a domain id'],
  [() => register.domain(undefined), "The value is not a domain id"],
  [() => register.account("alice@wonderland"), "is not an account id: Failed to parse public key"],
  [() => register.account(`${signer.exposePrivateKey()}@wonderland`), "this is a private key"],
  [() => register.nft(signer.exposePrivateKey()), "is not an NFT id"],
  [() => mint.asset(rose, { amount: 1, to: alice }), "is not an asset definition id"],
  [() => mint.asset("t#d", { amount: 0.1, to: alice }), "a float is not exact"],
  [() => mint.asset("t#d", { amount: -1, to: alice }), "cannot be negative"],
  [() => register.assetDefinition("t#d", { scale: 29 }), "Invalid scale"],
  [() => register.assetDefinition("t#d", { mintable: false }), "Invalid mintable"],
  [() => register.domain("d", { metadata: { "two words": 1 } }), "Invalid metadata key"],
  [() => register.domain("d", { metadata: { a: Number.NaN } }), "Invalid JSON value"],
  [() => register.trigger("t", { run: [], authority: alice }), "at least one instruction"],
  [() => register.trigger("t", { run: [log("x"), undefined], authority: alice }), "Item 1 is not an instruction"],
  [() => register.trigger("t", { run: log("x"), authority: alice, on: on.block() }), "never starts a trigger"],
  [() => grant.permission("CanRegisterDomain", { to: bob }), "not a permission"],
  [() => sdk.setParameter("block.max_transactions", 0), "non-zero"],
  [() => multisig.register(bob, { signatories: [alice], quorum: 2 }), "weigh 1 in all"],
  [() => multisig.register(bob, { signatories: [alice, alice.toLowerCase()], quorum: 1 }), "a signatory twice"],
  [() => on.schedule({ start: new Date("never") }), "Invalid start"],
  [() => on.nft({ only: [] }), "would match nothing"],
])("mistake %# is refused with its cause and a hint, and shows no secret", (build, message) => {
  let error: unknown;
  try {
    build();
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toMatchObject({
    code: "INVALID_ARGUMENT",
    message: expect.stringContaining(message),
    hint: expect.any(String),
  });
  expect(inspect(error)).not.toContain(signer.exposePrivateKey().slice(10, 26));
});

test("any text is either refused as an argument or survives the wire unchanged", () => {
  const part = fc.oneof(
    fc.string({ unit: "binary", maxLength: 3 }),
    fc.constantFrom("#", "@", "$", " ", "\ud800", "rose"),
  );
  const property = fc.property(
    fc.array(part, { maxLength: 4 }),
    fc.constantFrom("domain", "assetDefinition", "nft"),
    (parts, kind) => {
      let instruction: InstructionBox;
      try {
        instruction = register[kind](parts.join(""));
      } catch (error) {
        expect(error).toMatchObject({ code: "INVALID_ARGUMENT" });
        return;
      }
      expect(InstructionBox.decode(InstructionBox.encode(instruction))).toEqual(instruction);
    },
  );
  fc.assert(property, { seed: 1865, numRuns: 2000 });
});
