import { SignedTransaction, withVerbatimJson } from "../../../../data-model/index.js";
import { MissingModule, type ModuleCode } from "../../../ledger/modules/code.js";
import { type Context, withSnapshot } from "../../context.js";
import { busy, json, problem, Refused, type Reply } from "../../http/replies.js";
import { headingOf } from "../../transactions.js";
import { type ApiRoute, route, type Services } from "../route.js";
import { Lane } from "./lane.js";
import { BODY, unsignedBytes } from "./request.js";
import { result, resultOf } from "./result.js";
import { tryTransaction } from "./trial.js";

const PATH = "/v1/dry-run";

const DESCRIPTION = [
  "Executes a transaction as if it were alone in the next block, and changes nothing.",
  "A rejection is a 200. A transaction that the peer would not even queue is a 400.",
].join(" ");

/** Its keys, and its signature if it has one, have been checked. */
function attempt({ backend, limits, modules }: Context, bytes: Uint8Array): Reply {
  const transaction = SignedTransaction.decode(bytes, { trusted: true });
  return withSnapshot(backend, (snapshot) => {
    if (snapshot.chain.height === 0) return busy("it is waiting for the genesis block", PATH);
    const refusal = backend.examine(transaction);
    if (refusal !== undefined) throw new Refused(problem(400, [headingOf(refusal), ...refusal.causes].join(": ")));
    try {
      const trial = tryTransaction(snapshot, transaction, Date.now(), (modules as { code?: ModuleCode[] })?.code);
      return json(withVerbatimJson(() => resultOf(trial, limits.dryRunResultBytes)));
    } catch (error) {
      if (!(error instanceof MissingModule)) throw error;
      if (error.transaction === undefined) return busy("it is catching up", PATH);
      throw new Refused(problem(400, `The transaction installs ${error.message}`));
    }
  });
}

export function dryRunRoutes({ context }: Services): ApiRoute[] {
  const { backend, config } = context;
  const lane = new Lane(context);
  return [
    route({
      method: "POST",
      path: PATH,
      body: BODY,
      docs: {
        operation: "dryRun",
        tag: "Transactions",
        summary: "Try a transaction without changing anything",
        description: DESCRIPTION,
        reply: result,
      },
      answer: (call) =>
        lane.admit(call.request, async (inTurn) => {
          // Only the bytes wait for their next turn: decoded, they can take thirty times the memory.
          const { bytes } = await inTurn(() => {
            const { body } = call;
            if (body instanceof Uint8Array) return backend.decodeTransaction(body);
            return backend.decodeUnsigned(unsignedBytes(body, config.chain, Date.now()));
          });
          return inTurn(() => attempt(context, bytes));
        }),
    }),
  ];
}
