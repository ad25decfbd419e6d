import { createReader } from "hifumi/client";
import { SignedTransaction, stringifyJson } from "hifumi/data-model";
import { expect, test } from "vitest";
import { accounts } from "../../peer/ledger/world/tables.js";
import { alice, person, transaction } from "../query/fake-ledger.js";
import { said, start } from "../torii/harness.js";

async function closed() {
  const torii = await start({ torii: { readAccess: "accounts" } });
  torii.backend.ledger.add(accounts, { id: alice.id, metadata: new Map() });
  return { ...torii, url: `http://127.0.0.1:${torii.port}`, spec: await (await torii.request("/openapi.json")).json() };
}

test("a closed peer answers no documented route without a proof, but for submitting", async () => {
  const { request, spec } = await closed();
  const open = [];
  for (const [path, operations] of Object.entries(spec.paths)) {
    for (const [method, { responses }] of Object.entries(operations)) {
      const response = await request(path.replace(/{\w+}/g, "1"), { method: method.toUpperCase() });
      expect(response.headers.get("content-type"), path).toBe("application/problem+json");
      expect(Object.keys(responses), path).toContain(`${response.status}`);
      if (response.status !== 401) open.push(`${method} ${path}`);
    }
  }
  expect(open).toEqual(["post /v1/transactions"]);
});

test("the reader needs a registered account's key there", async () => {
  const { url } = await closed();
  const as = ({ keyPair }) => createReader({ url, chain: "test", domain: "wonderland", signer: keyPair });
  expect(await as(alice).account(alice.id)).toEqual({ id: alice.id, metadata: new Map() });
  await expect(as(person("stranger")).account(alice.id)).rejects.toMatchObject({ code: "UNAUTHORIZED" });
  await expect(createReader({ url }).account(alice.id)).rejects.toMatchObject({
    code: "UNAUTHORIZED",
    hint: expect.stringContaining("signer"),
  });
});

test("the document's references all lead somewhere, and its operations have names of their own", async () => {
  const { spec } = await closed();
  const text = JSON.stringify(spec);
  const referred = new Set([...text.matchAll(/"\$ref":"([^"]*)"/g)].map(([, target]) => target));
  expect([...referred].sort()).toEqual(
    Object.keys(spec.components.schemas)
      .map((name) => `#/components/schemas/${name}`)
      .sort(),
  );
  expect(text).not.toContain("x-codec");
  const names = Object.values(spec.paths).flatMap((path) => Object.values(path).map(({ operationId }) => operationId));
  expect(new Set(names).size).toBe(names.length);
  expect(spec.openapi).toBe("3.1.0");
});

test.each(["/docs", "/docs/"])("%s takes all that it needs from the peer", async (path) => {
  const { request, url } = await closed();
  const response = await request(path);
  expect(response.headers.get("content-security-policy")).toMatch(/^default-src 'none'; script-src 'self';/);
  const links = [...(await response.text()).matchAll(/(?:src|href)="([^"]*)"/g)].map(
    ([, it]) => new URL(it, url + path),
  );
  expect(links.map(({ origin }) => origin)).toEqual([url, url, url, url]);
  for (const link of links) expect((await said(fetch(link)))[0], link.href).toBe(200);
});

test("a file is sent once, with its licence beside it, and no other file is", async () => {
  const { request } = await closed();
  const response = await request("/docs/LICENSE");
  expect(await response.text()).toContain("Apache License");
  const known = { "if-none-match": response.headers.get("etag") };
  expect(await said(request("/docs/LICENSE", { headers: known }))).toEqual([304, ""]);
  expect((await said(request("/docs/..%2F..%2Fpackage.json")))[0]).toBe(404);
});

test("an unknown route or method is a problem, and HEAD has no body", async () => {
  const { request } = await start();
  for (const path of ["/v1", "/v1/domain", "/v1/blocks/1/nothing"]) {
    expect(await (await request(path)).json()).toMatchObject({ status: 404, detail: expect.stringContaining("/docs") });
  }
  const response = await request("/v1/transactions", { method: "DELETE" });
  expect([response.status, response.headers.get("allow")]).toEqual([405, "GET, HEAD, POST"]);
  expect(await said(request("/v1/blocks", { method: "HEAD" }))).toEqual([200, ""]);
});

test("a full queue is a 503 for a transaction in JSON", async () => {
  const { post, backend } = await start();
  backend.refusal = { stage: "queue", causes: ["Queue is full"], full: true };
  const response = await post("/v1/transactions", stringifyJson(SignedTransaction.toJSON(transaction("a"))));
  expect([response.status, response.headers.get("retry-after")]).toEqual([503, "1"]);
});
