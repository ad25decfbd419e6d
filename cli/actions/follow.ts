import type { Subscription } from "../../client/node.js";
import type { Codec } from "../../data-model/index.js";
import { jsonText } from "../io/output.js";

/** Resolves with whether anyone still reads stdout. Waiting keeps a slow reader's backlog out of memory. */
function written(text: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}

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
      if (!(await written(`${jsonText(codec.toJSON(item))}\n`))) return;
      timer = wait();
    }
  } finally {
    clearTimeout(timer);
  }
}
