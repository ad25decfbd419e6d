// A treasury that a trigger fills and that two signatories spend together, on a network from `kagami localnet`:
//
//   node dist/examples/treasury.js PATH/client.toml
import assert from "node:assert/strict";
import { executeTrigger, KeyPair, loadClient, mint, multisig, register, transfer } from "hifumi/client";

const alice = await loadClient(process.argv[2]);
const domain = `tea_party_${Date.now()}`;
const cake = `cake#${domain}`;
const hatter = alice.as({ domain, signer: KeyPair.random() });
const hare = alice.as({ domain, signer: KeyPair.random() });
// Its private key is dropped here, so only the signatories can act for it.
const treasury = `${KeyPair.random().publicKey}@${domain}`;

await alice.submit([
  register.domain(domain),
  register.account(hatter.account),
  register.account(hare.account),
  register.assetDefinition(cake, { scale: 0 }),
  multisig.register(treasury, { signatories: [hatter.account, hare.account], quorum: 2 }),
]);
console.log("The Hatter and the Hare share a treasury, which needs them both.");

const bake = `bake_for_${domain}`;
const run = mint.asset(cake, { amount: 10, to: treasury });
await alice.submit(register.trigger(bake, { run, authority: alice.account, repeats: 1 }));
await alice.submit(executeTrigger(bake));
assert.equal(`${await alice.find.balance(cake, treasury)}`, "10");
console.log("Alice calls a trigger, and it bakes 10 cakes for the treasury.");

await hatter.submit(
  multisig.propose(treasury, transfer.asset(cake, { amount: 3, from: treasury, to: hatter.account })),
);
assert.equal(`${await hatter.find.balance(cake)}`, "0");
console.log("The Hatter proposes to take 3. He has none yet.");

for (const { hash, approvals } of await hare.find.proposalsOf(treasury)) {
  console.log(`The Hare finds proposal ${hash.slice(0, 8)}… with ${approvals.length} of 2 approvals, and adds his.`);
  await hare.submit(multisig.approve(treasury, hash));
}
assert.equal(`${await hatter.find.balance(cake)}`, "3");
console.log(`The Hatter has 3 cakes, and the treasury has ${await alice.find.balance(cake, treasury)}.`);
