// JSON-RPC's methods are the JSON API's routes under other names, with the same checks, access and limits.
import type { IncomingMessage } from "node:http";
import { type AccountId, type JsonObject, type JsonValue, quote } from "../../../../data-model/index.js";
import { suggest } from "../../../../files/suggest.js";
import type { Audience } from "../../access/readers.js";
import type { Lease } from "../../byte-pool.js";
import type { Context } from "../../context.js";
import { SMALL_MESSAGE_BYTES } from "../../http/buffers.js";
import { failure, Refused, type Reply, SHUTTING_DOWN } from "../../http/replies.js";
import { allEndpoints, type EndpointRoutes, installedModules } from "../endpoints.js";
import { checkedBody } from "../input.js";
import type { ApiRoute, Streamed } from "../route.js";
import type { Input, Run } from "../run.js";
import { byName, endpointParams, parametersIn, unwrapped } from "./params.js";
import {
  batch,
  CODES,
  errorFrom,
  idIn,
  parseMessage,
  type Request,
  RpcError,
  refusal,
  requestIn,
  success,
} from "./protocol.js";

export const SUBSCRIBE = "chain_subscribe";
const UNSUBSCRIBE = "chain_unsubscribe";

export interface Subscriptions {
  /** Gives the subscription's number. It begins once the reply that tells that number has been sent. */
  add(stream: Streamed, withHeartbeats: boolean): number;
  remove(subscription: JsonValue | undefined): boolean;
}

export interface Caller {
  readonly request: IncomingMessage;
  /** Only a WebSocket has them. */
  readonly subscriptions?: Subscriptions;
  /** Rejects with the refusal. */
  admit(audience: Audience): Promise<void>;
  account(): Promise<AccountId | null>;
}

export class Rpc {
  readonly #context: Context;
  readonly #run: Run;
  readonly #endpoints: EndpointRoutes;
  readonly #methods: ReadonlyMap<string, ApiRoute>;

  constructor(context: Context, run: Run, routes: readonly ApiRoute[], endpoints: EndpointRoutes) {
    this.#context = context;
    this.#run = run;
    this.#endpoints = endpoints;
    this.#methods = new Map(
      routes.flatMap((route) =>
        route.docs === null ? [] : [[route.docs.rpc ?? `chain_${route.docs.operation}`, route]],
      ),
    );
  }

  /** The reply to a message, if it has one. `lease` is charged with a batch's results. Never rejects. */
  async answer(bytes: Uint8Array, caller: Caller, lease: Lease): Promise<Buffer | undefined> {
    const { rpcBatchCalls, rpcBatchBytes } = this.#context.limits;
    const heavy = bytes.length > SMALL_MESSAGE_BYTES;
    try {
      const message = parseMessage(bytes);
      if (!Array.isArray(message)) return await this.#one(message, (request) => this.#call(request, caller, heavy));
      if (message.length === 0) throw new RpcError(CODES.request, "Invalid request: a batch cannot be empty");
      if (message.length > rpcBatchCalls) {
        throw new RpcError(CODES.limit, `A batch may hold ${rpcBatchCalls} calls, not ${message.length}`);
      }
      const replies: Buffer[] = [];
      let size = 0;
      for (const json of message) {
        const reply = await this.#one(json, async (request) => {
          const unrun = "so this call was not run";
          if (size >= rpcBatchBytes) throw new RpcError(CODES.limit, `The batch's results are too large, ${unrun}`);
          if (!lease.resize(size)) throw new RpcError(CODES.busy, `The peer is short of memory, ${unrun}`);
          return this.#call(request, caller, heavy);
        });
        if (reply !== undefined) replies.push(reply);
        size += reply?.length ?? 0;
      }
      return replies.length === 0 ? undefined : batch(replies);
    } catch (error) {
      return refusal(null, this.#errorOf(error));
    }
  }

  async #one(json: JsonValue, call: (request: Request) => Promise<Uint8Array>): Promise<Buffer | undefined> {
    let isNotification = false;
    try {
      const request = requestIn(json);
      isNotification = request.id === undefined;
      const result = await call(request);
      return isNotification ? undefined : success(idIn(json), result);
    } catch (error) {
      const cause = this.#errorOf(error);
      return isNotification ? undefined : refusal(idIn(json), cause);
    }
  }

  #errorOf(error: unknown): RpcError {
    return error instanceof RpcError ? error : errorFrom(failure(error, "/rpc", this.#context.log));
  }

  async #call({ method, params }: Request, caller: Caller, heavy: boolean): Promise<Uint8Array> {
    const { request, account, subscriptions } = caller;
    if (method === SUBSCRIBE || method === UNSUBSCRIBE) {
      if (subscriptions === undefined) throw new RpcError(CODES.method, `${method} needs a WebSocket, at /rpc-ws`);
      if (method === UNSUBSCRIBE) {
        return Buffer.from(`${subscriptions.remove(byName(params, ["subscription"]).subscription)}`);
      }
    }
    const route = this.#methods.get(method);
    if (route === undefined) return this.#callEndpoint(method, params, caller, heavy);

    await caller.admit(route.audience ?? "accounts");
    const { body } = route;
    const input: Input = {
      request,
      account,
      heavy,
      parameters: () => parametersIn(route, body ? undefined : params, this.#context.limits.headBytes),
      body: () => body && checkedBody(body, body.takesList ? params : unwrapped(params)),
    };
    const answer = await this.#run(route, input);
    if (!("start" in answer)) return resultOf(answer);
    return Buffer.from(`${subscriptions?.add(answer, byName(params, []).heartbeat_ms != null)}`);
  }

  async #callEndpoint(
    method: string,
    params: JsonValue | undefined,
    caller: Caller,
    heavy: boolean,
  ): Promise<Uint8Array> {
    const [, name, endpoint] = /^(?!(?:chain|system)_)([^_]+)_(.+)$/s.exec(method) ?? [];
    if (name === undefined || endpoint === undefined) {
      const likely = suggest(method, [...this.#methods.keys(), UNSUBSCRIBE]);
      throw new RpcError(
        CODES.method,
        `There is no method ${quote(method)}${likely ? `. Did you mean ${likely}?` : ""}`,
      );
    }
    await caller.admit("accounts");
    if (this.#context.closing.aborted) throw new Refused(SHUTTING_DOWN);
    const isModule = installedModules(this.#context).some((module) => module.name === name);
    const isPlugin = !isModule && this.#context.plugins?.describe().some((plugin) => plugin.name === name);
    const schema = (): JsonObject | undefined =>
      allEndpoints(this.#context).find((each) => each.owner === name && each.name === endpoint)?.params;
    const route = isPlugin ? this.#endpoints.plugin : this.#endpoints.module;
    const answer = await this.#run(route, {
      request: caller.request,
      account: caller.account,
      heavy,
      parameters: () => ({ params: { name, endpoint }, query: {}, headers: {} }),
      body: () => endpointParams(params, schema),
    });
    const reply = answer as Reply;
    if (reply.status === 404) throw new RpcError(CODES.method, errorFrom(reply).message);
    return resultOf(reply);
  }
}

function resultOf(reply: Reply): Uint8Array {
  if (reply.status !== 200) throw errorFrom(reply);
  return reply.body;
}
