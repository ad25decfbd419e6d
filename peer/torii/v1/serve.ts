import type { IncomingMessage } from "node:http";
import type { AccountId } from "../../../data-model/index.js";
import { readBody, SMALL_MESSAGE_BYTES } from "../http/buffers.js";
import { failure, type Reply } from "../http/replies.js";
import { pathOf } from "../http/server.js";
import { bodyOf, parametersOf } from "./input.js";
import { matcher } from "./match.js";
import type { ApiRoute, Services, Streamed } from "./route.js";
import type { Run } from "./run.js";

/** Never rejects. `body` is given if it has been read already. */
export type Api = (request: IncomingMessage, body?: Uint8Array) => Promise<Reply | Streamed>;

export async function accountIn({ context, readers }: Services, request: IncomingMessage): Promise<AccountId | null> {
  return context.config.torii.readAccess === "open" ? null : readers.accountOf(request);
}

/** Answers requests from declared routes: admission first, then parameters, then the body. */
export function serve(services: Services, run: Run, routes: readonly ApiRoute[]): Api {
  const { context, pool, readers } = services;
  const { config, limits, log } = context;
  const find = matcher(routes);

  const answer: Api = async (request, alreadyRead) => {
    const match = find(request.method ?? "", pathOf(request));
    const { route } = match;
    await readers.admit(request, route.audience ?? "accounts");
    const lease = pool.lease();
    try {
      const limit = route.body?.scale === undefined ? limits.bodyBytes : config.torii.maxContentLength;
      const bytes = route.body && (alreadyRead ?? (await readBody(request, limit, lease)));
      return await run(route, {
        request,
        account: () => accountIn(services, request),
        heavy: bytes !== undefined && bytes.length > SMALL_MESSAGE_BYTES,
        parameters: () => parametersOf(match, request),
        body: () => route.body && bytes && bodyOf(route.body, bytes, limits.bodyBytes),
      });
    } finally {
      lease.resize(0);
    }
  };
  return (request, body) => answer(request, body).catch((error: unknown) => failure(error, request.url ?? "", log));
}
