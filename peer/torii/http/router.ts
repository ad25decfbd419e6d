import type { RequestListener } from "node:http";
import type { FastifyReply, FastifyRequest } from "fastify";
import { quote } from "../../../data-model/index.js";
import type { BytePool } from "../byte-pool.js";
import type { Context } from "../context.js";
import { fastify } from "../libraries.js";
import { buffered } from "./buffers.js";
import { errorAt, failure, type Reply } from "./replies.js";
import { pathOf } from "./server.js";

export type RouteRequest = FastifyRequest<{ Params: Readonly<Record<string, string | undefined>> }>;

export interface Route {
  readonly method: "GET" | "POST";
  readonly url: string;
  /** Reads the body itself, from `request.raw`, if it wants one. */
  answer(request: RouteRequest): Reply | Promise<Reply>;
}

// No route has a schema, and Fastify's own compilers would add 80 ms to a peer's start.
function noSchemas(): never {
  throw new Error("Routes with schemas need Fastify's own compilers");
}

/** Routes requests through Fastify. `otherPosts` are the paths whose POST is served elsewhere. */
export async function router(
  { limits, log }: Context,
  pool: BytePool,
  routes: readonly Route[],
  otherPosts: readonly string[],
): Promise<RequestListener> {
  const send = (out: FastifyReply, reply: Reply): FastifyReply => {
    const { status, headers, body } = buffered(reply, out.raw, pool);
    return out
      .code(status)
      .headers(headers)
      .send(body.length === 0 ? undefined : body);
  };
  const fail = (error: unknown, { url }: FastifyRequest, out: FastifyReply): void => {
    const status = error instanceof Error && "statusCode" in error ? Number(error.statusCode) : 500;
    send(out, status < 500 ? errorAt(url, status, (error as Error).message) : failure(error, url, log));
  };
  const app = fastify({
    routerOptions: { maxParamLength: limits.headBytes },
    schemaController: { compilersFactory: { buildValidator: noSchemas, buildSerializer: noSchemas } },
    frameworkErrors: fail,
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (_request, _body, done) => done(null));
  app.setErrorHandler(fail);
  app.setNotFoundHandler(({ raw, url, method }, out) => {
    const path = pathOf(raw);
    const allowed = otherPosts.includes(path)
      ? ["POST"]
      : ["GET", "HEAD", "POST"].filter((candidate) => app.findRoute({ method: candidate, url: path }) !== null);
    if (allowed.length === 0) return send(out, errorAt(url, 404, `There is no route at ${quote(path)}`));
    const allow = allowed.join(", ");
    return send(out, errorAt(url, 405, `This route takes ${allow}, not ${method}`, { allow }));
  });
  for (const { method, url, answer } of routes) {
    app.route({ method, url, handler: async (request, out) => send(out, await answer(request as RouteRequest)) });
  }
  await app.ready();
  return app.routing;
}
