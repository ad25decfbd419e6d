// Whether a query by id costs more as the ledger grows. docs/performance.md gives the method.
import { register } from "../client/node.js";
import {
  type AccountId,
  DEFAULT_QUERY_PARAMS,
  QueryBox,
  QueryRequest,
  QueryResponse,
  queryMessage,
  SignedQuery,
  WHOLE_ROW,
} from "../data-model/index.js";
import { startNetwork, type TestNetwork } from "../testing/index.js";
import { holder } from "./bank.js";
import { Connection, post } from "./http.js";
import { describeMachine, judge, millisecondsOf, percentile, report } from "./measure.js";

const SMALL = 1000;
const LARGE = 1_000_000;
const ACCOUNTS_PER_TRANSACTION = 4000;
const WARM_UP = 2000;
const SAMPLES = 5000;

async function populate({ client }: TestNetwork, size: number): Promise<void> {
  let previous: Promise<unknown> | undefined;
  for (let first = 0; first < size; first += ACCOUNTS_PER_TRANSACTION) {
    const length = Math.min(ACCOUNTS_PER_TRANSACTION, size - first);
    const batch = Array.from({ length }, (_, i) => register.account(holder(first + i).id));
    const hash = await client.send(batch);
    await previous;
    previous = client.wait(hash);
    if (process.stderr.isTTY) process.stderr.write(`\rRegistering accounts: ${first + length} of ${size} `);
  }
  await previous;
  if (process.stderr.isTTY) process.stderr.write("\n");
}

function findAccount({ client, keyPair }: TestNetwork, id: AccountId): Uint8Array {
  const predicate = { kind: "Atom", value: { path: ["Id"], test: "Equals", operand: id } } as const;
  const query = QueryBox.FindAccounts({ query: null, predicate, selector: WHOLE_ROW });
  const payload = { authority: client.account, request: QueryRequest.Start({ query, params: DEFAULT_QUERY_PARAMS }) };
  return SignedQuery.encode({ payload, signature: keyPair.sign(queryMessage(payload)) });
}

/** Times the `n`-th query, for an account far from the previous one. */
function sampler(network: TestNetwork, size: number, connection: Connection): (n: number) => Promise<number> {
  return async (n) => {
    const { id } = holder((n * 611_953) % size);
    const request = post("/query", findAccount(network, id));
    let reply: Uint8Array = new Uint8Array();
    const elapsed = await millisecondsOf(async () => {
      reply = Buffer.concat(await connection.exchange([request]));
    });
    const { kind, value } = QueryResponse.decode(reply, { trusted: true });
    const column = kind === "Iterable" ? value.batch.tuple[0] : undefined;
    if (column?.kind !== "Account" || column.value[0]?.id !== id) throw new Error(`The query did not find ${id}`);
    return elapsed;
  };
}

report("Machine", describeMachine());
const [small, large] = await Promise.all([startNetwork(), startNetwork()]);
try {
  await populate(small, SMALL);
  await populate(large, LARGE);
  const sampleSmall = sampler(small, SMALL, await Connection.open(small.peers[0].url));
  const sampleLarge = sampler(large, LARGE, await Connection.open(large.peers[0].url));
  const [smallTimes, largeTimes]: [number[], number[]] = [[], []];
  // In turn, so that whatever else the machine does affects both alike.
  for (let n = 0; n < WARM_UP + SAMPLES; n++) {
    smallTimes.push(await sampleSmall(n));
    largeTimes.push(await sampleLarge(n));
  }
  const [few, many] = [smallTimes, largeTimes].map((times) => percentile(times.slice(WARM_UP), 0.5)) as [
    number,
    number,
  ];
  report(`Account by id, among ${SMALL}`, `median ${few.toFixed(3)} ms`);
  report(`Account by id, among ${LARGE}`, `median ${many.toFixed(3)} ms, ${(many / few).toFixed(2)} times as long`);
  console.log();
  judge("a query by id takes at most twice as long", many <= 2 * few);
} finally {
  await Promise.all([small.stop(), large.stop()]);
}
