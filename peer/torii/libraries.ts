// These libraries are CommonJS. To `import` one, Node first scans its source for the names that it
// exports, which adds some 60 ms to a peer's start.
import { createRequire } from "node:module";

const load = createRequire(import.meta.url);

export const { fastify }: typeof import("fastify") = load("fastify");
export const { WebSocketServer }: typeof import("ws") = load("ws");
