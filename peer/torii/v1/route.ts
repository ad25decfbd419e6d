// A route is declared once. The declaration checks requests, and is the route's entry in `/openapi.json`.
import type { IncomingMessage } from "node:http";
import type { z } from "zod";
import type { AccountId, JsonValue } from "../../../data-model/index.js";
import type { Audience, Readers } from "../access/readers.js";
import type { BytePool } from "../byte-pool.js";
import type { Context } from "../context.js";
import type { Reply } from "../http/replies.js";
import type { Turns } from "../http/turns.js";

/** What all routes of one peer share. */
export interface Services {
  readonly context: Context;
  readonly pool: BytePool;
  readonly turns: Turns;
  readonly readers: Readers;
}

/** Parameters by name. Each schema is given text; a `z.array` is given every occurrence of its name. */
export type Shape = Readonly<Record<string, z.ZodType>>;

type Parsed<S extends Shape> = { readonly [K in keyof S]: z.output<S[K]> };

/** A request that has been admitted and checked. */
export interface Call<P extends Shape = Shape, Q extends Shape = Shape, H extends Shape = Shape, B = unknown> {
  readonly operation: string | undefined;
  readonly params: Parsed<P>;
  readonly query: Parsed<Q>;
  readonly headers: Parsed<H>;
  /** Parsed when it is first read, which may throw the 400. So a route can choose when to spend that time. */
  readonly body: B;
  /** For a call over JSON-RPC, the request or the WebSocket's handshake that brought it. */
  readonly request: IncomingMessage;
  /** Whom it reads for, or `null` if reading is open. */
  account(): Promise<AccountId | null>;
  /** Runs long work a step at a time, between the peer's other work. Its `finally` blocks run however it ends. */
  paced<T>(work: Generator<unknown, T>): Promise<T>;
}

/** What a stream needs of its response. A subscription over JSON-RPC stands in for one. */
export interface Sink {
  readonly writableNeedDrain: boolean;
  readonly req: {
    readonly socket: {
      readonly destroyed: boolean;
      destroy(): void;
      once(event: "close", listener: () => void): void;
      off(event: "close", listener: () => void): void;
    };
  };
  /** Takes whole messages. */
  write(bytes: Uint8Array): boolean;
  end(last: Uint8Array): void;
  on(event: "drain", listener: () => void): void;
}

/** A 200 whose body is written bit by bit. `start` gets the response with its head sent, and must not throw. */
export interface Streamed {
  readonly headers: Readonly<Record<string, string>>;
  start(response: Sink): void;
}

export interface BodyDeclaration<J> {
  readonly json: z.ZodType<J>;
  /** Describes the SCALE form, if the route takes one. It arrives as bytes, and may fill `torii.max_content_len`. */
  readonly scale?: string;
  readonly example?: unknown;
  /** Whether it may be an array, which JSON-RPC must then not take for parameters by position. */
  readonly takesList?: boolean;
  /** What an empty body stands for, if it may be empty. */
  readonly absent?: JsonValue;
}

type BodyOf<D> =
  D extends BodyDeclaration<infer J> ? (D extends { readonly scale: string } ? J | Uint8Array : J) : undefined;

export interface Documentation {
  /** The method's name in generated clients, such as `listDomains`. */
  readonly operation: string;
  /** Its name in JSON-RPC, if that is not `chain_` and the operation. */
  readonly rpc?: string;
  readonly tag: string;
  readonly summary: string;
  readonly description?: string;
  /** The body of a 200. */
  readonly reply: z.ZodType;
  /** `application/json` unless given. */
  readonly replyType?: string;
  /** The route's own statuses, with what each means. Those that any route may give are added. */
  readonly problems?: Readonly<Record<number, string>>;
}

interface Declaration<P extends Shape, Q extends Shape, H extends Shape, D> {
  readonly method: "GET" | "POST";
  /** Such as `/v1/accounts/{id}/history`. One named `id` or `path` may hold `/`, where no other route fits better. */
  readonly path: string;
  /** Who may call when reading is not open: `accounts` unless given. */
  readonly audience?: Audience;
  readonly params?: P;
  /** `"ignored"` is for pages, whose query is the browser's business. */
  readonly query?: Q | "ignored";
  /** By lower-case name. */
  readonly headers?: H;
  readonly body?: D;
  /** `null` keeps a page or a file out of `/openapi.json`. */
  readonly docs: Documentation | null;
  /** Throws a `Refused` to end with a problem. After an `await`, Torii may have closed. */
  answer(call: Call<P, Q, H, BodyOf<D>>): Reply | Streamed | Promise<Reply | Streamed>;
}

export type ApiRoute = Declaration<Shape, Shape, Shape, BodyDeclaration<unknown>>;

export type DescribedRoute = Omit<ApiRoute, "answer">;

type None = Record<never, never>;

/** Infers the types of what `answer` is given. */
export function route<
  P extends Shape = None,
  Q extends Shape = None,
  H extends Shape = None,
  D extends BodyDeclaration<unknown> | undefined = undefined,
>(declaration: Declaration<P, Q, H, D>): ApiRoute {
  return declaration as unknown as ApiRoute;
}
