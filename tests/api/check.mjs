// Tries `/openapi.json` with other people's tools, on a peer of its own: a generated client, and then Schemathesis.
// Needs `pip install openapi-python-client schemathesis`, with their programs on PATH. Arguments go to Schemathesis.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createReader, names } from "hifumi/client";
import { SHOP, sampleNetwork } from "./sample.mjs";

const CHECKS = [
  "not_a_server_error",
  "status_code_conformance",
  "content_type_conformance",
  "response_headers_conformance",
  "response_schema_conformance",
  "unsupported_method",
  "allow_header_conformance",
];

// No empty block may arrive while a list is read.
const sample = await sampleNetwork({
  modules: [SHOP, "names"],
  parameters: { sumeragi: { block_time_ms: 3_600_000n } },
});
const { network, url, bob, dave } = sample;
const specUrl = `${url}/openapi.json`;

const { instructions, laws } = network.client.module("shop");
await network.client.submit([
  ...["hat", "cup", "a/b"].map((title) => instructions.offer({ title, price: "1.5", tags: ["used"] })),
  instructions.buy({ title: "cup", for: bob }),
  laws.ration.enable("garden", { most: 100 }),
  names.register("bob@garden", { to: bob }),
]);

async function run(program, ...args) {
  const child = spawn(program, args, { cwd: network.dir, stdio: "inherit", env: { ...process.env, PYTHONPATH: "." } });
  const [code] = await once(child, "exit").catch((error) => {
    throw new Error(`${program} could not be started: pip install openapi-python-client schemathesis`, {
      cause: error,
    });
  });
  if (code !== 0) throw new Error(`${program} failed`);
}

const snakeCase = (name) => name.replace(/([a-z])([A-Z])| /g, (_, a = "", b = "") => `${a}_${b}`).toLowerCase();

/** Every operation that takes a cursor, by its module in the generated client, with its path's arguments. */
function listsOf(spec) {
  const subjects = {
    accounts: bob,
    "asset-definitions": "tea#garden",
    nfts: "crown$garden",
    blocks: 2,
    domains: "garden",
    "module-stores": "shop",
  };
  return Object.fromEntries(
    Object.entries(spec.paths)
      .filter(([, { get }]) => get?.parameters.some(({ name }) => name === "cursor"))
      .map(([path, { get }]) => [
        `${get.tags[0] === "NFTs" ? "nf_ts" : snakeCase(get.tags[0])}.${snakeCase(get.operationId)}`,
        path.includes("{") ? [subjects[path.split("/")[2]]] : [],
      ]),
  );
}

/** Chance finds no id that exists, so half of all ids are taken from the ledger. */
async function schemathesisConfig(spec) {
  const reader = createReader({ url });
  const column = async (list, name = "id") => (await reader[list]().all()).map((item) => item[name]);
  const words = {
    domains: await column("domains"),
    accounts: await column("accounts"),
    "asset-definitions": await column("assetDefinitions"),
    assets: await column("assets"),
    nfts: await column("nfts"),
    roles: await column("roles"),
    triggers: await column("triggers"),
    peers: await column("peers"),
    transactions: await column("transactions", "hash"),
    blocks: await column("blocks", "hash"),
    modules: ["shop", "names"],
    stores: ["items", "sales", "purchases", "names"],
    titles: ["hat", "cup", "a/b"],
    names: ["bob@garden", "nobody@garden"],
    numbers: [1, 2, 3, 4, 5],
  };
  const byName = {
    ...Object.fromEntries(["owner", "account", "authority"].map((name) => [name, "accounts"])),
    ...Object.fromEntries(["height", "index"].map((name) => [name, "numbers"])),
    ...{ domain: "domains", definition: "asset-definitions", role: "roles", hash: "transactions", block: "blocks" },
    ...{ module: "modules", store: "stores", key: "titles" },
  };
  const lines = Object.entries(words).map(
    ([name, values]) => `[dictionaries.${name}]\nvalues = ${JSON.stringify(values)}`,
  );
  for (const [path, { get }] of Object.entries(spec.paths)) {
    if (get === undefined) continue;
    lines.push(`[[operations]]\ninclude-operation-id = "${get.operationId}"\n[operations.parameters]`);
    for (const { name, in: place, schema } of get.parameters) {
      const dictionary = name === "id" ? path.split("/")[2] : byName[name];
      if (dictionary && schema.type !== "array") {
        lines.push(`"${place}.${name}" = { dictionary = "${dictionary}", probability = 0.5 }`);
      }
    }
  }
  for (const [operation, member, dictionary] of [
    ["dryRun", "authority", "accounts"],
    ["shop_getItem", "title", "titles"],
    ["shop_history", "account", "accounts"],
    ["names_get", "name", "names"],
    ["names_list", "domain", "domains"],
  ]) {
    lines.push(`[[operations]]\ninclude-operation-id = "${operation}"\n[operations.parameters]`);
    lines.push(`"body.${member}" = { dictionary = "${dictionary}", probability = 0.9 }`);
  }
  // The stream of events has no end.
  return ["max-stream-events = 1", ...lines].join("\n");
}

try {
  const spec = await (await fetch(specUrl)).json();
  const output = ["--meta", "none", "--output-path", "hifumi_client", "--fail-on-warning"];
  await run("openapi-python-client", "generate", "--url", specUrl, ...output);
  const facts = JSON.stringify({ lists: listsOf(spec), from: bob, to: dave });
  await run("python3", fileURLToPath(new URL("generated_client.py", import.meta.url)), url, facts);

  writeFileSync(join(network.dir, "schemathesis.toml"), await schemathesisConfig(spec));
  await run("schemathesis", "run", specUrl, "--checks", CHECKS.join(","), ...process.argv.slice(2));
  const faults = network.peers[0]
    .log()
    .split("\n")
    .filter((line) => /\bERROR\b/.test(line));
  if (faults.length > 0) throw new Error(`The peer has logged errors:\n${faults.join("\n")}`);
} finally {
  await network.stop();
}
