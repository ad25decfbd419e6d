import type { EventMatch, FollowState, Subscription } from "../../client/node.js";
import type { JsonValue } from "../../data-model/index.js";
import { warn } from "../../kagami/failure.js";
import { printAndWait } from "../../kagami/io.js";
import type { FOLLOW_FLAGS } from "../commands/streams.js";
import type { Context } from "../context.js";
import type { ValuesOf } from "../declare.js";
import { jsonText } from "../io/output.js";

/** Prints a stream until it breaks, its reader leaves, or nothing has come for `silenceMs`. */
export async function follow<T>(
  items: Subscription<T>,
  toJSON: (item: T) => JsonValue,
  what: string,
  silenceMs: number | undefined,
  indent?: number,
): Promise<void> {
  const expire = (): void => {
    process.stderr.write("Timeout period has expired.\n");
    items.close();
  };
  const wait = (): NodeJS.Timeout | undefined => (silenceMs === undefined ? undefined : setTimeout(expire, silenceMs));
  // The subscription is in place by now, so a script may wait for this line before it acts.
  process.stderr.write(`Listening to ${what}\n`);
  let timer = wait();
  try {
    for await (const item of items) {
      clearTimeout(timer);
      if (await printAndWait(jsonText(toJSON(item), indent))) return;
      timer = wait();
    }
  } finally {
    clearTimeout(timer);
  }
}

/** Tells of an outage once, however many attempts it takes. */
function outageReporter(): (state: FollowState) => void {
  let isDown = false;
  return (now) => {
    if (now.state === "reconnecting" && !isDown) warn(`Reconnecting. ${now.error.message}`);
    if (now.state === "connected" && isDown) process.stderr.write(`Connected to ${now.url}\n`);
    isDown = now.state === "reconnecting";
  };
}

export async function followCommitted(values: ValuesOf<typeof FOLLOW_FLAGS>, { sdk, config }: Context): Promise<void> {
  const { from, to, after, fallbackUrls, timeout, ...match } = values;
  const client = sdk.createClient({ ...(await config()).options, fallbackUrls });
  const events = await client.follow(match as EventMatch, { from, to, after, onState: outageReporter() });
  await follow(events, sdk.committedEventJson, `committed events after ${events.position}`, timeout, 0);
}
