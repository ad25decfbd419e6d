import { KeyPair, on, register, transfer } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { runNode } from "../client/run.js";

const net = await startNetwork({ modules: ["names"] });
afterAll(() => net.stop());

const run = (example: string, config = net.clientConfigPath) => runNode(`dist/examples/${example}.js`, config);

test("the tutorial does what it says, and can be run again", async () => {
  const first = await run("tutorial");
  expect(first).toMatchObject({ code: 0, stderr: "" });
  expect(first.stdout).toMatch(
    /Domain.Created looking_glass.*Account.Created rabbit@looking_glass.*cannot be minted.*Asset.Added tea##rabbit@looking_glass \+12.5.*Nft.OwnerChanged.*not permitted.*PermissionAdded.*done/s,
  );
  const { find } = net.client;
  const rabbit = (await find.nft("watch$looking_glass"))?.owned_by;
  expect(`${await find.balance("tea#looking_glass", rabbit)}`).toBe("17.5");
  expect(await run("tutorial")).toMatchObject({ code: 0, stdout: expect.stringContaining("uses looking_glass_2") });
});

test("the tutorial fails when the ledger ends up otherwise than it says", async () => {
  const meddled = await startNetwork({ modules: ["names"] });
  onTestFinished(() => meddled.stop());
  const { client } = meddled;
  const thief = `${KeyPair.random().publicKey}@wonderland`;
  const theft = register.trigger("theft", {
    on: on.domain({ id: "looking_glass", only: "Created" }),
    run: transfer.domain("looking_glass", { from: client.account, to: thief }),
    authority: client.account,
  });
  await client.submit([register.account(thief), theft]);
  const result = await run("tutorial", meddled.clientConfigPath);
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(`but the ledger gave ${thief}`) });
});

test("the tutorial says that a network lacks Names, before it changes anything", async () => {
  const bare = await startNetwork();
  onTestFinished(() => bare.stop());
  const result = await run("tutorial", bare.clientConfigPath);
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("this network has no names") });
  expect(await bare.client.find.domain("looking_glass")).toBeNull();
});

test("the tutorial names a missing client.toml", async () => {
  expect(await run("tutorial", "absent.toml")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("absent.toml"),
  });
});

test("the treasury example runs a trigger and a multisig payment", async () => {
  expect(await run("treasury")).toMatchObject({ code: 0, stdout: expect.stringContaining("the treasury has 7.") });
});
