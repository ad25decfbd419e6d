// Runs a route for a caller who has been admitted, whether the call came as a request or over JSON-RPC.
import type { IncomingMessage } from "node:http";
import { DecodeError } from "../../../data-model/index.js";
import { IndexesPending } from "../../ledger/storage.js";
import { onClosing } from "../context.js";
import { busy, errorAt, problem, Refused, type Reply, SHUTTING_DOWN } from "../http/replies.js";
import { finish, pacer } from "../pacer.js";
import { badBody } from "./problems.js";
import type { ApiRoute, Call, Services, Streamed } from "./route.js";

/** A call that has yet to be checked. */
export interface Input extends Pick<Call, "request" | "account"> {
  /** Whether checking it is itself much work. */
  readonly heavy: boolean;
  parameters(): Pick<Call, "params" | "query" | "headers">;
  body(): unknown;
}

/** Rejects with what the route throws. */
export type Run = (route: ApiRoute, input: Input) => Promise<Reply | Streamed>;

function longWork({ context }: Services): <T>(request: IncomingMessage, work: Generator<unknown, T>) => Promise<T> {
  const { closing, limits } = context;
  const pace = pacer();
  const unfinished = new Set<Generator<unknown, unknown>>();
  onClosing(context, () => {
    for (const work of unfinished) work.return(undefined);
  });
  return async ({ socket, url = "" }, work) => {
    const deadline = performance.now() + limits.requestTimeoutMs;
    try {
      if (unfinished.size >= limits.longRequests) {
        throw new Refused(busy(`${limits.longRequests} long requests are under way`, url));
      }
      unfinished.add(work);
      return await finish(pace, work, () => {
        if (closing.aborted) throw new Refused(SHUTTING_DOWN);
        if (!socket.destroyed && performance.now() <= deadline) return;
        throw new Refused(errorAt(url, 408, `The reply took more than ${limits.requestTimeoutMs} ms`));
      });
    } finally {
      unfinished.delete(work);
      (work as Generator<unknown, unknown>).return(undefined);
    }
  };
}

export function runner(services: Services): Run {
  const { context, turns } = services;
  const paced = longWork(services);
  return async (route, input) => {
    const { request, account } = input;
    let body: unknown;
    const work = (): ReturnType<ApiRoute["answer"]> => {
      if (context.closing.aborted) throw new Refused(SHUTTING_DOWN);
      if (request.socket.destroyed) return problem(400, "The client has gone");
      return route.answer({
        operation: route.docs?.operation,
        ...input.parameters(),
        get body() {
          body ??= input.body();
          return body;
        },
        request,
        account,
        paced: (steps) => paced(request, steps),
      });
    };
    try {
      return await turns.answer(work, input.heavy);
    } catch (error) {
      if (error instanceof IndexesPending) throw new Refused(problem(503, error.message, { "retry-after": "5" }));
      // Only a route with a body decodes what a caller sent. Anywhere else, it is the store that is at fault.
      if (!(error instanceof DecodeError)) throw error;
      throw route.body ? badBody(error.message) : new Error("Stored data cannot be read", { cause: error });
    }
  };
}
