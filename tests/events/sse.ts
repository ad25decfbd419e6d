import { createParser } from "eventsource-parser";
import { expect, onTestFinished } from "vitest";

/** Reads `/v1/events` as any client of Server-Sent Events would, until the test ends. */
export async function listen(base: string, query = "", headers = {}) {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const response = await fetch(`${base}/v1/events?${query}`, { headers, signal: stop.signal });
  expect(response.status).toBe(200);
  const stream = { response, text: "", events: [], heartbeats: [], ends: [], close: () => stop.abort() };
  const parser = createParser({
    onEvent({ id, event, data }) {
      const list = { undefined: stream.events, heartbeat: stream.heartbeats, end: stream.ends }[`${event}`];
      list.push({ ...JSON.parse(data), sseId: id });
    },
    onError: (error) => expect.unreachable(error.message),
  });
  const read = async () => {
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      stream.text += text;
      parser.feed(text);
    }
  };
  const ended = read().catch(() => undefined);
  await expect.poll(() => stream.heartbeats.length + stream.ends.length, { interval: 2 }).toBeGreaterThan(0);
  return Object.assign(stream, { ended });
}

/** The events that the stream has for a query, up to the end of a block. */
export async function replay(base: string, query: string, lastHeight: number | bigint, headers = {}) {
  const stream = await listen(base, `to_height=${lastHeight}&${query}`, headers);
  await stream.ended;
  expect(stream.heartbeats.at(-1).sseId).toBe(`${lastHeight}`);
  return stream.events;
}
