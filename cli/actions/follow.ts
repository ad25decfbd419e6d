import type { Subscription } from "../../client/node.js";
import type { Codec } from "../../data-model/index.js";
import { printAndWait } from "../../kagami/io.js";
import { jsonText } from "../io/output.js";

/** Prints a stream until it breaks, its reader leaves, or nothing has come for `silenceMs`. */
export async function follow<T>(
  items: Subscription<T>,
  codec: Codec<T>,
  what: string,
  silenceMs: number | undefined,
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
      if (await printAndWait(jsonText(codec.toJSON(item)))) return;
      timer = wait();
    }
  } finally {
    clearTimeout(timer);
  }
}
