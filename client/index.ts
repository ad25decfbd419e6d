/**
 * The SDK for browsers, and for any runtime that has `fetch` and `WebSocket`.
 *
 * @module
 */
import { type Client, clientFor } from "./client.js";
import { invalid } from "./input.js";
import { type ClientOptions, openSession } from "./session.js";
import { webTransport } from "./transport/web.js";

export * from "./api.js";

/**
 * A client for one account on one peer. Nothing connects until the first call.
 *
 * @example
 * const client = createClient({ url: "https://peer.example", chain, domain: "wonderland", signer });
 * await client.submit(register.domain("looking_glass"));
 */
export function createClient<D extends string>(options: ClientOptions<D>): Client {
  if (options.ca !== undefined) throw invalid("Only Node takes a ca", "Have the browser or the system trust it.");
  return clientFor(openSession(options, webTransport));
}
