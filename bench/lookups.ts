// Whether a query by id costs more as the ledger grows.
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
import type { TestNetwork } from "../testing/index.js";
import { type Bank, holder, scattered } from "./bank.js";
import { Connection, post } from "./http.js";
import { median, millisecondsOf, scaled } from "./measure.js";
import { judge, report, whole } from "./report.js";

const WARM_UP = 2000;
const SAMPLES = 5000;

function findAccount({ client, keyPair }: TestNetwork, id: AccountId): Uint8Array {
  const predicate = { kind: "Atom", value: { path: ["Id"], test: "Equals", operand: id } } as const;
  const query = QueryBox.FindAccounts({ query: null, predicate, selector: WHOLE_ROW });
  const payload = { authority: client.account, request: QueryRequest.Start({ query, params: DEFAULT_QUERY_PARAMS }) };
  return SignedQuery.encode({ payload, signature: keyPair.sign(queryMessage(payload)) });
}

/** Times the `n`-th query, for an account far from the previous one. */
function sampler({ network, accounts }: Bank<TestNetwork>, connection: Connection): (n: number) => Promise<number> {
  return async (n) => {
    const { id } = holder(scattered(n, accounts));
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

export async function measureLookups(small: Bank<TestNetwork>, large: Bank<TestNetwork>, scale: number): Promise<void> {
  const toSmall = await Connection.open(small.network.peers[0].url);
  const toLarge = await Connection.open(large.network.peers[0].url);
  const [sampleSmall, sampleLarge] = [sampler(small, toSmall), sampler(large, toLarge)];
  const [smallTimes, largeTimes]: [number[], number[]] = [[], []];
  const warmUp = scaled(WARM_UP, scale);
  // In turn, so that whatever else the machine does affects both alike.
  for (let n = 0; n < warmUp + scaled(SAMPLES, scale); n++) {
    smallTimes.push(await sampleSmall(n));
    largeTimes.push(await sampleLarge(n));
  }
  toSmall.close();
  toLarge.close();
  const [few, many] = [median(smallTimes.slice(warmUp)), median(largeTimes.slice(warmUp))];
  report(`Account by id, among ${whole(small.accounts)}`, `median ${few.toFixed(3)} ms`);
  report(
    `Account by id, among ${whole(large.accounts)}`,
    `median ${many.toFixed(3)} ms, ${(many / few).toFixed(2)} times as long`,
  );
  judge("a query by id takes at most twice as long", many <= 2 * few);
}
