import { describe, expect, test } from "vitest";
import { adminRefusal } from "../../peer/torii/access/admin.js";
import { peerKey, type Running, said, start } from "./harness.js";

const AS_JSON = { "content-type": "application/json" };
const TRACE = '{"logger":{"level":"TRACE"}}';
const LEVELS = "expected one of `TRACE`, `DEBUG`, `INFO`, `WARN`, `ERROR`";

async function logger({ request }: Running) {
  return (await (await request("/configuration")).json()).logger;
}

test("GET gives Iroha's fields, and never the token", async () => {
  const { request } = await start({ torii: { adminToken: "sesame" } });
  expect(await said(request("/configuration"))).toEqual([
    200,
    `{"public_key":"${peerKey.publicKey}","logger":{"level":"INFO","filter":null},"network":{"block_gossip_size":4,` +
      '"block_gossip_period_ms":10000,"transaction_gossip_size":500,"transaction_gossip_period_ms":1000},' +
      '"queue":{"capacity":65536}}',
  ]);
});

test("POST sets the level and the filter, and clears a filter that it leaves out", async () => {
  const torii = await start();
  const settings = { level: "WARN", filter: "consensus=trace" };
  const body = JSON.stringify({ logger: settings, other: 1 });
  expect(await said(torii.post("/configuration", body, AS_JSON))).toEqual([202, ""]);
  expect(await logger(torii)).toEqual(settings);
  const asWindowsSavesIt = Buffer.from(`\uFEFF${TRACE}\r\n`, "utf16le");
  await torii.post("/configuration", asWindowsSavesIt, { "content-type": "Application/JSON; charset=utf-16" });
  expect(await logger(torii)).toEqual({ level: "TRACE", filter: null });
});

test.each([
  ['{"logger":{"level":"TR"}}', `logger.level: unknown variant \`TR\`, ${LEVELS} at line 1 column 23`],
  [
    '{"level": "level",\n "logger": {"é": ["level", {"level": 1}], "level": "info", "z": "}"}\n}',
    `logger.level: unknown variant \`info\`, ${LEVELS} at line 2 column 58`,
  ],
  ['{"logger":{"level":7}}', `logger.level: invalid type, ${LEVELS} at line 1 column 20`],
  ['{"logger":{}}', "logger: missing field `level` at line 1 column 12"],
  ["{}", "missing field `logger` at line 1 column 2"],
  ["[1]", "invalid type, expected an object at line 1 column 3"],
  [
    '{"logger":{"level":"WARN","filter":1}}',
    "logger.filter: invalid type, expected a string or null at line 1 column 36",
  ],
  ['{"logger":{"level":"WARN","filter":"a==b"}}', "logger.filter: A directive has two `=` at line 1 column 41"],
])("POST of %s is a 422 that changes nothing", async (body, fault) => {
  const torii = await start();
  const reply = await said(torii.post("/configuration", body, AS_JSON));
  expect(reply).toEqual([422, `Failed to deserialize the JSON body into the target type: ${fault}`]);
  expect(await logger(torii)).toEqual({ level: "INFO", filter: null });
});

test.each([
  [415, Buffer.from(TRACE), {}],
  [415, TRACE, { "content-type": "text/plain" }],
  [415, TRACE, { "content-type": "no type" }],
  [400, "i'm not json", AS_JSON],
  [400, "", AS_JSON],
  [413, " ".repeat(3 << 20), AS_JSON],
])("POST is refused with %i, case %#", async (status, body, headers) => {
  const response = await (await start()).post("/configuration", body, headers);
  expect([response.status, response.headers.get("content-type")]).toEqual([status, "text/plain; charset=utf-8"]);
});

describe("who may POST", () => {
  test("with a token set, only its bearer, on loopback too", async () => {
    const torii = await start({ torii: { adminToken: "sesame" } });
    for (const authorization of ["", "Bearer sesam", "Bearer sesame2", "Basic sesame"]) {
      const { status, headers } = await torii.post("/configuration", TRACE, { ...AS_JSON, authorization });
      expect([status, headers.get("www-authenticate")]).toEqual([401, "Bearer"]);
    }
    expect(await logger(torii)).toMatchObject({ level: "INFO" });
    const bearer = { ...AS_JSON, authorization: "bearer sesame" };
    expect((await torii.post("/configuration", TRACE, bearer)).status).toBe(202);
  });

  test("without one, nobody who comes through a proxy", async () => {
    const { post } = await start();
    expect((await post("/configuration", TRACE, { ...AS_JSON, "x-forwarded-for": "192.0.2.1" })).status).toBe(403);
  });

  test.each([
    ["127.0.0.1", undefined],
    ["::1", undefined],
    ["::ffff:127.0.0.2", undefined],
    ["192.0.2.1", 403],
    ["::ffff:192.0.2.127", 403],
    ["2001:db8::1", 403],
    [undefined, 403],
  ])("without one, %s gets %s", (address, status) => {
    expect(adminRefusal(null, address, {})?.status).toBe(status);
  });
});
