// A chain pins a shipped module by name and version alone. So each version plays a fixed story, and must end as it always has.
import { createHash } from "node:crypto";
import { disableLaw, enableLaw, modulePermission, moduleInstruction as send, stringifyJson } from "hifumi/data-model";
import { expect, test } from "vitest";
import * as tables from "../../peer/ledger/world/module-tables.js";
import { loadModules, SHIPPED_MODULES } from "../../peer/modules/index.js";
import { burn, grant, mint, pay, register, revoke, transfer, unregister } from "../ledger/build.js";
import { ALICE, accountOf, BOB, CAROL, DINAH, ROSE, roses } from "../ledger/chain.js";
import { chainWith } from "./ledger.js";

/** Add a line for each new version. Never change one, nor the story that it plays. */
const RELEASED = {
  "names 1.0.0": [names, "e4bd5dfa18f13dc54eab7610441041a4b3b6e4696e7c55dd1de51ccf1630492b"],
  "laws 1.0.0": [laws, "195ea4ccbabf3a7657e23bf252690a9c7aafe138af1e5b73e410edb12abf8e19"],
};

const STEPS = 800;
const [HOUR, DAY] = [3_600_000, 86_400_000];
const KNAVE = accountOf("knave", "garden");
const TWIN = accountOf("twin", "wonder1and");
const MODULE_TAGS = Object.values(tables).flatMap((table) => table.tag ?? []);

/** Its own generator, since a library's may change. */
function picker() {
  let count = 0;
  return (...choices) => choices[createHash("sha256").update(String(count++)).digest().readUInt32BE() % choices.length];
}

function names(pick, chain) {
  // Wonderland's twin comes late, or it could be the first to have names.
  const account = pick(ALICE, BOB, DINAH, pick(ALICE, BOB, KNAVE, chain.height > STEPS / 2 ? TWIN : DINAH));
  const label = pick("milo", "Milo", "milo", "owl", "owl", pick("rn1l-0", "ovvl", "x".repeat(33)));
  const name = `${label}@${account.split("@")[1]}`;
  const found = chain.ask("names", "get", { name });
  const [holder, owner] = [found?.account ?? BOB, account === KNAVE ? CAROL : ALICE];
  const term_ms = pick(undefined, undefined, 2 * DAY, 20 * DAY, 60 * DAY, pick(null, 0));
  const key = pick("url", "url", "constructor", "URL");
  const mandate = modulePermission("names", "CanManageNames", { domain: "wonderland", owner: ALICE });
  const act = (instruction, params = {}) => send("names", instruction, { name, ...params });
  const transaction = pick(
    [owner, act("register", { account, term_ms })],
    [pick(owner, BOB), act("register", { account: holder, term_ms })],
    [pick(owner, holder), act("renew", { term_ms })],
    [pick(holder, holder, owner), act("transfer", { to: account })],
    [pick(holder, owner, KNAVE, TWIN), act("release")],
    [holder, act("setRecord", { key, value: pick("", "é", "v".repeat(1024), "v".repeat(1025)) })],
    [holder, act("setRecord", { key: "url", value: "u" }), act("removeRecord", { key })],
    [BOB, send("names", "expect", { names: [{ name, account: pick(holder, account) }] })],
    [pick(ALICE, BOB), pick(grant, revoke)(mandate, BOB)],
    [ALICE, pick(unregister("Account", DINAH), register.account(DINAH), register.account(DINAH))],
  );
  const answers = [
    found,
    chain.ask("names", "resolve", { names: [name] }),
    chain.ask("names", "reverse", { accounts: [account] }),
    chain.ask("names", "list", { domain: "wonderland", after: pick(undefined, name) }),
  ];
  return { transaction, answers, afterMs: pick(1, 1, HOUR, DAY, 4 * DAY) };
}

function laws(pick) {
  const anyone = () => pick(ALICE, BOB, DINAH, CAROL, KNAVE);
  const [from, to, amount] = [anyone(), anyone(), pick(0, 1, 2, "0.25", 5, 9)];
  const [domain, owner] = pick(["wonderland", ALICE], ["garden", CAROL]);
  const limits = { [pick(ROSE, ROSE, ROSE, "rsoe#wonderland")]: pick(0, "2.5", 6, 10) };
  const listed = { accounts: [anyone(), anyone()], assets: pick(undefined, [ROSE], []), nfts: pick(undefined, false) };
  const payment = [pick(from, from, ALICE), pay(roses(from), amount, to)];
  const transaction = pick(
    payment,
    payment,
    payment,
    [...payment, pay(roses(from), 1, anyone())],
    [from, burn(amount, roses(from))],
    [ALICE, mint(9, roses(to))],
    [owner, enableLaw(domain, "laws", "dailyLimit", { limits, exempt: pick(undefined, [from]) })],
    [owner, enableLaw(domain, "laws", "allowList", listed)],
    [owner, disableLaw(domain, "laws", pick("allowList", "allowList", "dailyLimit"))],
    [pick(owner, from), pick(grant, revoke)(modulePermission("laws", "CanHold", { domain }), to)],
    [
      ALICE,
      register.nft("hat$wonderland"),
      transfer("Nft", ALICE, "hat$wonderland", to),
      unregister("Nft", "hat$wonderland"),
    ],
    pick(
      [ALICE, unregister("Account", DINAH), register.account(DINAH)],
      [CAROL, unregister("Account", KNAVE), register.account(KNAVE)],
    ),
  );
  return { transaction, answers: [], afterMs: pick(1, 1, 1, HOUR / 2, HOUR, 9 * HOUR) };
}

/** The digest of all receipts, of all changes to modules' tables, and of the endpoints' answers. */
function play(code, story) {
  const chain = chainWith([code]);
  chain.must(ALICE, register.domain("wonder1and"), register.account(TWIN));
  chain.must(CAROL, register.account(KNAVE));
  chain.checksCold = false;
  const [digest, pick] = [createHash("sha256"), picker()];
  let accepted = 0;
  for (let step = 0; step < STEPS; step++) {
    const { transaction, answers, afterMs } = story(pick, chain);
    const { receipts, receiptBytes, diff } = chain.block([transaction], BigInt(afterMs));
    if (receipts[0].rejection === null) accepted++;
    for (const bytes of receiptBytes) digest.update(bytes);
    for (const [key, value] of diff) if (MODULE_TAGS.includes(key[0])) digest.update(key, "latin1").update(value ?? "");
    digest.update(stringifyJson(answers));
  }
  expect([accepted > STEPS / 5, accepted < (STEPS * 4) / 5]).toEqual([true, true]);
  return digest.digest("hex");
}

const shipped = new Map(
  (await loadModules(SHIPPED_MODULES)).map((code) => [`${code.pin.name} ${code.pin.version}`, code]),
);

test("each version that was released is still shipped, and each that is shipped has a story", () => {
  expect([...shipped.keys()].sort()).toEqual(Object.keys(RELEASED).sort());
});

test.each(Object.entries(RELEASED))("%s does what it did when it was released", (release, [story, digest]) => {
  const advice =
    `${release} now gives other results, so peers of two releases would disagree. Leave that version as it was, and ship ` +
    "the change as a new version in peer/modules/shipped.ts. If the ledger itself has changed, that needs a new PROTOCOL_VERSION";
  expect(play(shipped.get(release), story), advice).toBe(digest);
});
