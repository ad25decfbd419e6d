import type { IncomingMessage } from "node:http";
import { DecodeError } from "../../../data-model/index.js";
import { IndexesPending } from "../../ledger/storage.js";
import { onClosing } from "../context.js";
import { readBody, SMALL_MESSAGE_BYTES } from "../http/buffers.js";
import { busy, errorAt, failure, problem, Refused, type Reply, SHUTTING_DOWN } from "../http/replies.js";
import { pathOf } from "../http/server.js";
import { finish, pacer } from "../pacer.js";
import { bodyOf, parametersOf } from "./input.js";
import { matcher } from "./match.js";
import { badBody } from "./problems.js";
import type { ApiRoute, Services, Streamed } from "./route.js";

/** Never rejects. `body` is given if it has been read already. */
export type Api = (request: IncomingMessage, body?: Uint8Array) => Promise<Reply | Streamed>;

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

/** Answers requests from declared routes: admission first, then parameters, then the body. */
export function serve(services: Services, routes: readonly ApiRoute[]): Api {
  const { context, pool, readers, turns } = services;
  const { closing, config, limits, log } = context;
  const find = matcher(routes);
  const paced = longWork(services);

  const answer: Api = async (request, alreadyRead) => {
    const match = find(request.method ?? "", pathOf(request));
    const { route } = match;
    await readers.admit(request, route.audience ?? "accounts");
    const lease = pool.lease();
    try {
      const limit = route.body?.scale === undefined ? limits.bodyBytes : config.torii.maxContentLength;
      const bytes = route.body && (alreadyRead ?? (await readBody(request, limit, lease)));
      let body: unknown;
      const work = (): ReturnType<ApiRoute["answer"]> => {
        if (closing.aborted) throw new Refused(SHUTTING_DOWN);
        if (request.socket.destroyed) return problem(400, "The client has gone");
        return route.answer({
          operation: route.docs?.operation,
          ...parametersOf(match, request),
          get body() {
            body ??= route.body && bytes && bodyOf(route.body, bytes, limits.bodyBytes);
            return body;
          },
          request,
          paced: (steps) => paced(request, steps),
        });
      };
      return await turns.answer(work, bytes !== undefined && bytes.length > SMALL_MESSAGE_BYTES);
    } catch (error) {
      if (error instanceof IndexesPending) throw new Refused(problem(503, error.message, { "retry-after": "5" }));
      // Only a route with a body decodes what a caller sent. Anywhere else, it is the store that is at fault.
      if (!(error instanceof DecodeError)) throw error;
      throw route.body ? badBody(error.message) : new Error("Stored data cannot be read", { cause: error });
    } finally {
      lease.resize(0);
    }
  };
  return (request, body) => answer(request, body).catch((error: unknown) => failure(error, request.url ?? "", log));
}
