import {
  burn,
  createClient,
  createReader,
  draftTransaction,
  executeTrigger,
  grant,
  KeyPair,
  log,
  mint,
  multisig,
  names,
  on,
  permission,
  register,
  removeMetadata,
  revoke,
  setMetadata,
  transfer,
  unregister,
} from "hifumi/client";
import { InstructionBox, moduleInstruction } from "hifumi/data-model";
import { startNetwork } from "hifumi/testing";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { mockPeer } from "../client/mock-peer.js";

const net = await startNetwork({ modules: ["names", "laws", "tests/modules/hello.ts"] });
afterAll(() => net.stop());

const { client } = net;
const reader = createReader({ url: client.url });
const ROSE = "rose#wonderland";
const ALICE = "alice@wonderland";
const RABBIT = "rabbit@wonderland";

async function newcomer(name = undefined, termMs = undefined) {
  const other = client.as({ domain: "wonderland", signer: KeyPair.random() });
  const to = other.account;
  await client.submit([register.account(to), ...(name ? [names.register(name, { to, termMs })] : [])]);
  return other;
}

const asRabbit = await newcomer(RABBIT);
const rabbit = asRabbit.account;
await client.submit([
  mint.asset(ROSE, { amount: 7, to: rabbit }),
  register.nft("watch$wonderland"),
  transfer.nft("watch$wonderland", { from: client.account, to: rabbit }),
  register.role("HERALD", { grantTo: rabbit }),
  grant.permission(permission.CanRegisterNft("wonderland"), { to: rabbit }),
]);
await asRabbit.submit(moduleInstruction("hello", "create", { message: "late" }));

const json = (instructions) => instructions.map(InstructionBox.toJSON);
const signed = async (work, by = client) => json((await by.sign(work)).payload.instructions.value);
const clientOf = ({ url }) => createClient({ url, chain: net.chain, domain: "wonderland", signer: net.keyPair });
const gift = (to) => mint.asset(ROSE, { amount: 1, to });
const someone = `${KeyPair.fromSeed("someone").publicKey}@wonderland`;

describe("a name signs as its id does, after a check of the name", () => {
  const trigger = (options) => register.trigger("t", { run: log("x"), authority: someone, ...options });
  test.each(
    Object.entries({
      "a mint": gift,
      "a burn": (from) => burn.asset("tea#garden", { amount: 1, from }),
      "a transfer": (each) => transfer.asset(ROSE, { amount: 1, from: each, to: each }),
      "a domain": (each) => transfer.domain("garden", { from: each, to: each }),
      "a definition": (each) => transfer.assetDefinition(ROSE, { from: each, to: each }),
      "an NFT": (each) => transfer.nft("watch$wonderland", { from: each, to: each }),
      "an account's end": (each) => unregister.account(each),
      metadata: (each) => [setMetadata.account(each, "mail", RABBIT), removeMetadata.account(each, "mail")],
      "a role": (each) => [grant.role("R", { to: each }), revoke.role("R", { from: each })],
      "a new role": (each) =>
        register.role("R", { grantTo: each, permissions: [permission.CanUnregisterAccount(each)] }),
      "a token": (each) => grant.permission(permission.CanTransferAsset(`${ROSE}#${each}`), { to: each }),
      "a role's token": (each) => grant.rolePermission(permission.CanRegisterTrigger(each), { to: "R" }),
      "a module's token": (owner) =>
        grant.permission(client.module("names").permissions.CanManageNames({ domain: "garden", owner }), {
          to: someone,
        }),
      "a trigger": (each) => trigger({ run: gift(each), authority: each, on: on.asset({ id: `rose##${each}` }) }),
      "a trigger's caller": (authority) => trigger({ on: on.executeTrigger({ authority }) }),
      signatories: (each) => multisig.register(someone, { signatories: [each, someone], quorum: 2 }),
      "a proposal": (each) => multisig.propose(each, multisig.propose(each, gift(each))),
      "an approval": (each) => multisig.approve(each, multisig.hash(log("x"))),
      "a law": (each) => client.module("laws").laws.allowList.enable("wonderland", { accounts: [each] }),
    }),
  )("in %s", async (_, build) => {
    expect(await signed(build("Rabbit@wonderland"))).toEqual(
      json([names.expect([[RABBIT, rabbit]]), build(rabbit)].flat()),
    );
  });
});

test("text that only looks like a name stays as it is", async () => {
  const work = [
    log(RABBIT),
    setMetadata.domain("wonderland", "account", { account: RABBIT, id: RABBIT }),
    executeTrigger("t", { account: RABBIT }),
    moduleInstruction("hello", "create", { message: RABBIT }),
    names.setRecord(ALICE, "friend", RABBIT),
  ];
  expect(await signed(work)).toEqual(json(work));
  expect(
    await client.find
      .domains()
      .where(({ id }) => id.name.contains(RABBIT))
      .all(),
  ).toEqual([]);
});

test.each(
  Object.entries({
    balance: (each) => client.find.balance(ROSE, each),
    asset: (each) => client.find.asset(`${ROSE}#${each}`),
    account: (each) => client.find.account(each),
    assetsOf: (each) => client.find.assetsOf(each).one(),
    nftsOf: (each) => client.find.nftsOf(each).one(),
    rolesOf: (each) => client.find.rolesOf(each).one(),
    permissionsOf: (each) => client.find.permissionsOf(each).one(),
    where: (each) =>
      client.find
        .transactions()
        .where(({ value }) => value.authority.equals(each))
        .one(),
    "a reader's account": (each) => reader.account(each),
    "a reader's asset": (each) => reader.asset(`rose##${each}`),
    "a reader's filter": async (owner) => (await reader.nfts({ owner }).page()).items[0],
    "a history": async (each) => (await reader.accountHistory(each).page()).items[0],
    "an endpoint": async (account) => (await client.module("hello").endpoints.getMessage({ account })).message,
    "a dry run": async (each) =>
      (await client.dryRun(burn.asset(ROSE, { amount: 1, from: each }), { authority: each })).events[0],
  }),
)("reading by name gives what the id gives: %s", async (_, read) => {
  const byId = await read(rabbit);
  expect(byId).toBeTruthy();
  expect(await read(RABBIT)).toEqual(byId);
});

test("subscriptions take names", async () => {
  const { account } = await newcomer("duchess@wonderland");
  const live = await client.events(on.asset({ id: "rose##duchess@wonderland", only: "Added" }));
  const kept = await client.follow({ account: ["duchess@wonderland"], type: "Asset.Added" });
  await client.submit([gift(ALICE), gift("duchess@wonderland")]);
  for (const events of [live, kept]) {
    for await (const each of events) {
      expect((each.event ?? each).id).toBe(`rose##${account}`);
      break;
    }
  }
});

test("the directory looks up both ways, and lists", async () => {
  await asRabbit.submit(names.setRecord(RABBIT, "url", "burrow"));
  expect([await client.names.resolve(RABBIT), await reader.names.resolve(rabbit)]).toEqual([rabbit, rabbit]);
  expect(await client.names.resolveAll(["RABBIT@wonderland"])).toEqual(new Map([[RABBIT, rabbit]]));
  const strangers = Array.from({ length: 500 }, (_, index) => `${KeyPair.fromSeed(`${index}`).publicKey}@wonderland`);
  expect(await client.names.of([...strangers, rabbit])).toEqual(new Map([[rabbit, RABBIT]]));
  expect(await client.names.get(RABBIT)).toMatchObject({ account: rabbit, records: { url: "burrow" } });
  expect((await client.names.list("wonderland"))[0]).toMatchObject({ name: ALICE, status: "active" });
});

test("a peer that only accounts may read tells its names to an account alone", async () => {
  const closed = await startNetwork({ modules: ["names"], config: { torii: { read_access: "accounts" } } });
  onTestFinished(() => closed.stop());
  await closed.client.submit(gift(ALICE));
  expect(`${await closed.client.find.balance(ROSE, ALICE)}`).toBe("14");
  const stranger = createReader({ url: closed.client.url });
  await expect(stranger.names.resolve(ALICE)).rejects.toMatchObject({ code: "UNAUTHORIZED" });
});

describe("a payment is rejected, and reaches nobody,", () => {
  test("if the name moves between signing and the block", async () => {
    const [first, second] = [await newcomer("bill@wonderland"), await newcomer()];
    const payment = await client.sign(gift("bill@wonderland"));
    await first.submit(names.transfer("bill@wonderland", { to: second.account }));
    await expect(client.submit(payment)).rejects.toMatchObject({
      outcome: "not-applied",
      message: expect.stringContaining("The name bill@wonderland stands for another account"),
    });
    await client.submit(gift("bill@wonderland"));
    expect([`${await first.find.balance(ROSE)}`, `${await second.find.balance(ROSE)}`]).toEqual(["0", "1"]);
  });

  test("if the peer gave the wrong account", async () => {
    const { account } = await newcomer();
    const wrong = await mockPeer({ http: (_, reply) => reply.end(JSON.stringify({ accounts: [account] })) });
    await expect(client.submit(await clientOf(wrong).sign(gift(RABBIT)))).rejects.toThrow("stands for another account");
    await expect(clientOf(wrong).sign(gift("rabbit@garden"))).rejects.toMatchObject({ code: "UNEXPECTED_REPLY" });
  });
});

describe("a plain error", () => {
  const unknown = (message) => ({ code: "UNKNOWN_NAME", message });

  test("for a name that nobody has, which fails only its own transaction", async () => {
    const error = unknown("No account has the name rabit@wonderland");
    await expect(client.find.balance(ROSE, "rabit@wonderland")).rejects.toMatchObject(error);
    await expect(reader.account("rabit@wonderland")).rejects.toMatchObject(error);
    const results = await client.submitAll([gift("rabit@wonderland"), gift(ALICE)]);
    expect(results).toMatchObject([{ ok: false, error }, { ok: true }]);
  });

  test("for one that has expired, on a network that is idle", async () => {
    await newcomer("mayfly@wonderland", 300);
    await expect.poll(async () => (await client.names.get("mayfly@wonderland")).status).toBe("expired");
    const error = unknown("The name mayfly@wonderland is expired");
    await expect(client.submit(gift("mayfly@wonderland"))).rejects.toMatchObject(error);
  });

  test("on a network without Names, where no account has one", async () => {
    const bare = await startNetwork();
    onTestFinished(() => bare.stop());
    for (const each of [bare.client, clientOf(await mockPeer())]) {
      const message = `"${ALICE}" is not an account id, and this network has no names`;
      await expect(each.submit(gift(ALICE))).rejects.toMatchObject({ code: "INVALID_ARGUMENT", message });
      expect(await each.names.of([each.account])).toEqual(new Map());
    }
  });

  test("where there is no peer to ask, or no name can stand", async () => {
    const options = { chain: net.chain, authority: client.account };
    expect(() => draftTransaction(gift(RABBIT), options)).toThrow("only a peer can say");
    expect(() => multisig.hash(gift(RABBIT))).toThrow("only a peer can say");
    expect(json(draftTransaction(await client.names.resolveIn(gift(RABBIT)), options).instructions.value)).toEqual(
      await signed(gift(RABBIT)),
    );
    expect(() => register.account(RABBIT)).toThrow("account id");
    expect(() => gift(`${rabbit.slice(0, 20)}@wonderland`)).toThrow("account id");
  });
});

test("ids cost no request, and any number of names cost one", async () => {
  const peer = await mockPeer({ http: (_, reply) => reply.end(JSON.stringify({ accounts: [rabbit, someone] })) });
  const work = (to) => [
    gift(to),
    grant.permission(permission.CanUnregisterAccount(to), { to }),
    multisig.propose(to, gift(to)),
    moduleInstruction("hello", "create", { message: "write to me@example.com" }),
  ];
  expect(await signed(work(rabbit), clientOf(peer))).toEqual(json(work(rabbit)));
  expect(peer.requests).toEqual([]);
  await clientOf(peer).sign([...work(RABBIT), ...work(ALICE)]);
  expect(peer.requests.map(({ url }) => url)).toEqual(["/v1/modules/names/resolve"]);
});
