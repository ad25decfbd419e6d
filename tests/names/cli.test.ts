import { KeyPair, names, register } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, test } from "vitest";
import { clientToml, iroha, scratch, withPrefix } from "../cli/run.js";
import { mockPeer } from "../client/mock-peer.js";

const net = await startNetwork({ modules: ["names"] });
afterAll(() => net.stop());

const { client } = net;
const { attempt, text, json, fails } = withPrefix(() => `-c ${net.clientConfigPath}`);
const file = scratch();
const [rabbit, hatter, heir] = ["rabbit", "hatter", "heir"].map(
  (seed) => `${KeyPair.fromSeed(seed).publicKey}@wonderland`,
);
const RABBIT = "rabbit@wonderland";
const { block_height } = await client.submit([
  ...[rabbit, hatter, heir].map((id) => register.account(id)),
  names.register(RABBIT, { to: rabbit }),
]);

const check = {
  Custom: {
    payload: { module: "names", instruction: "expect", params: { names: [{ name: RABBIT, account: rabbit }] } },
  },
};
const PAY = `asset transfer --id rose##alice@wonderland --to ${RABBIT} --quantity 2`;

test("`name` leads a name through its life", async () => {
  const name = "hatter@wonderland";
  await text(`name register Hatter@wonderland --to ${hatter} --term 2h`);
  expect([await json(`name resolve ${name}`), await json(`name of ${hatter}`)]).toEqual([hatter, name]);
  expect(await json(`name get ${name}`)).toMatchObject({ account: hatter, status: "active", term_ms: 7_200_000 });
  await text(`name renew ${name} --term forever`);
  const keys = KeyPair.fromSeed("hatter");
  const own = clientToml({
    url: client.url,
    chain: net.chain,
    publicKey: keys.publicKey,
    privateKey: keys.exposePrivateKey(),
  });
  const asHatter = withPrefix(() => `-c ${file("hatter.toml", own)}`);
  await asHatter.text(`name record set ${name} --key price --value 10/6`);
  expect(await json(`name get ${name}`)).toMatchObject({ expires_ms: null, records: { price: "10/6" } });
  await asHatter.text(`name record remove ${name} --key price`);
  await asHatter.text(`name transfer ${name} --to ${heir}`);
  expect(await fails(`name of ${hatter}`)).toContain("That account has no name");
  await text(`name release ${name}`);
  expect(await json("name list --domain wonderland")).toMatchObject([
    { name: "alice@wonderland" },
    { name, account: heir, status: "released" },
    { name: RABBIT },
  ]);
  expect(await fails(`asset mint --id rose##${name} --quantity 1`)).toContain(`The name ${name} is released`);
});

test("a payment by name arrives, and stdout holds ids as ever", async () => {
  await text(PAY);
  const byId = await text(`asset get --id rose##${rabbit}`);
  expect(JSON.parse(byId)).toEqual({ id: `rose##${rabbit}`, value: "2" });
  expect(await attempt(`--names asset get --id rose#wonderland#${RABBIT}`)).toEqual({
    code: 0,
    stdout: byId,
    stderr: `${RABBIT} is ${rabbit}\n`,
  });
  const listed = await attempt("--names account list all");
  expect(listed.stdout).toBe(await text("account list all"));
  expect(listed.stderr).toContain(`alice@wonderland is ${client.account}\n`);
});

test.each([
  ["asset mint --id rose##WHO --quantity 1"],
  [`domain transfer --id garden --from WHO --to ${heir}`],
  ["account role grant --id WHO --role R"],
  [`account permission grant --id ${heir}`, '{name: "CanTransferAsset", payload: {asset: "rose##WHO"}}'],
  ["transaction stdin", '[{Mint: {Asset: {object: "1", destination: " rose##WHO"}}}]'],
  ["trigger register --id t --authority WHO --data-account WHO", '[{Log: {level: "INFO", msg: "x"}}]'],
  [`multisig register --account ${heir} --signatories WHO ${hatter} --weights 1 1 --quorum 2`],
])("%s is what it is with the id, after a check of the name", async (line, input = "") => {
  const output = (who) => json(`-o ${line.replaceAll("WHO", who)}`, input.replaceAll("WHO", who));
  expect(await output(RABBIT)).toEqual([check, ...(await output(rabbit))]);
});

test.each([
  ["account get --id WHO"],
  [`account list filter '{Atom: {Id: {Atom: {Equals: "WHO"}}}}'`],
  [
    "query stdin",
    '{Iterable: {query: {FindRolesByAccountId: {query: {id: "WHO"}, predicate: {And: []}, selector: [{Atom: null}]}}, params: {pagination: {limit: null, offset: 0}, sorting: {sort_by_metadata_key: null}, fetch_size: {fetch_size: null}}}}',
  ],
  [`events follow --from-height 1 --to-height ${block_height} --account WHO`],
])("%s prints what it does with the id", async (line, input = "") => {
  const output = (who) => attempt(line.replaceAll("WHO", who), input.replaceAll("WHO", who));
  const byId = await output(rabbit);
  expect(byId).toMatchObject({ code: 0, stdout: expect.stringMatching(/./) });
  expect(await output(RABBIT)).toEqual(byId);
});

test("the check goes with the instructions into a file, a proposal or a trigger", async () => {
  const piped = await text(`-o asset mint --id rose##${RABBIT} --quantity 1`);
  expect((await json("transaction create", piped)).instructions.Instructions[0]).toEqual(check);
  const [trigger] = await json("-o trigger register --id t", piped);
  expect(trigger.Register.Trigger.action.executable.Instructions[0]).toEqual(check);
  const [proposal] = JSON.parse((await attempt(`-o multisig propose --account ${heir}`, piped)).stdout);
  expect(proposal.Custom.payload.Propose.instructions[0]).toEqual(check);
});

test("a name that cannot be used gets a plain error", async () => {
  expect(await fails("account get --id rabit@wonderland")).toContain("No account has the name rabit@wonderland");
  expect(JSON.parse(await fails("ledger account get --id rabit@wonderland")).error).toMatchObject({ kind: "command" });
  expect(await fails("name get rabit@wonderland")).toContain("There is no name rabit@wonderland");
  expect(await fails("name get \u0430lice@wonderland", "", 2)).toContain("ASCII letters");
  expect(await fails(`account register --id ${RABBIT}`, "", 2)).toContain("--id");
  expect((await iroha(`-c ${file("absent.toml")} -o ${PAY}`)).stderr).toContain("only a peer can say");
});

test("without Names a name is a wrong argument, and ids never cause a lookup", async () => {
  const peer = await mockPeer();
  const settings = { url: peer.url, chain: net.chain, publicKey: net.keyPair.publicKey };
  const bare = withPrefix(() => `-c ${file("bare.toml", clientToml(settings))}`);
  await bare.text(`-o asset mint --id rose##${rabbit} --quantity 1`);
  expect(peer.requests).toEqual([]);
  expect(await bare.fails(PAY, "", 2)).toMatch(
    /--id.*alice@wonderland is not an account id.*this network has no names/,
  );
  expect(await bare.fails("name list --domain wonderland")).toContain("This network has no names");
});
