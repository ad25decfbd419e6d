// `POST /rpc`
import type { Audience } from "../../access/readers.js";
import { readBody, SMALL_MESSAGE_BYTES } from "../../http/buffers.js";
import { content, empty, problem, Refused, type Reply } from "../../http/replies.js";
import { RPC_SOCKET_PATH } from "../../http/server.js";
import { type ApiRoute, route, type Services } from "../route.js";
import { accountIn } from "../serve.js";
import type { Caller, Rpc } from "./rpc.js";

export function rpcRoutes(services: Services, rpc: Rpc): ApiRoute[] {
  const { context, pool, readers, turns } = services;
  return [
    route({
      method: "POST",
      path: "/rpc",
      // Each call is admitted as its own route is.
      audience: "anyone",
      query: "ignored",
      docs: null,
      async answer({ request }) {
        // Once for each audience, so that a batch does not repeat a signature's check.
        const admissions = new Map<Audience, Promise<void>>();
        let challenge: Reply | undefined;
        let admitted = false;
        const caller: Caller = {
          request,
          account: () => accountIn(services, request),
          async admit(audience) {
            if (!admissions.has(audience)) admissions.set(audience, readers.admit(request, audience));
            await admissions.get(audience)?.catch((error: unknown) => {
              if (error instanceof Refused && error.reply.status === 401) challenge = error.reply;
              throw error;
            });
            admitted = true;
          },
        };
        const [forBody, forResults] = [pool.lease(), pool.lease()];
        try {
          const bytes = await readBody(request, context.limits.bodyBytes, forBody);
          const reply = await turns.answer(
            () => rpc.answer(bytes, caller, forResults),
            bytes.length > SMALL_MESSAGE_BYTES,
          );
          if (reply === undefined) return empty(204);
          // A client repeats a request that gets a 401, so there is none once any call has run.
          const demand = admitted ? undefined : challenge?.headers["www-authenticate"];
          return content(demand ? 401 : 200, "application/json", reply, demand ? { "www-authenticate": demand } : {});
        } finally {
          forBody.resize(0);
          forResults.resize(0);
        }
      },
    }),
    // A browser hides why a WebSocket was refused, so its page can ask here.
    route({
      method: "GET",
      path: RPC_SOCKET_PATH,
      audience: "operators",
      query: "ignored",
      docs: null,
      answer: () => problem(400, "This route takes WebSocket connections only"),
    }),
  ];
}
