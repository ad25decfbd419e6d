import { Client } from "undici";

/** Posts bodies that were made beforehand, as cheaply as possible: the sender shares the cores with the peers. */
export class Poster {
  readonly #client: Client;

  constructor(url: string) {
    this.#client = new Client(url);
  }

  /** Resolves with the reply's body, and rejects unless its status is 200. */
  post(path: string, body: Uint8Array): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let status = 0;
      this.#client.dispatch(
        { method: "POST", path, body },
        {
          onRequestStart: () => undefined,
          onResponseStart(_, code) {
            status = code;
          },
          onResponseData: (_, chunk) => void chunks.push(chunk),
          onResponseEnd() {
            if (status === 200) resolve(Buffer.concat(chunks));
            else reject(new Error(`POST ${path} gave ${status}: ${Buffer.concat(chunks)}`));
          },
          onResponseError: (_, error) => reject(error),
        },
      );
    });
  }

  close(): Promise<void> {
    return this.#client.close();
  }
}

/** Posts each body once, spread over `connections` connections to each address. */
export async function postAll(
  urls: readonly string[],
  path: string,
  bodies: readonly Uint8Array[],
  connections: number,
): Promise<void> {
  const posters = urls.flatMap((url) => Array.from({ length: connections }, () => new Poster(url)));
  const pending = bodies.values();
  await Promise.all(
    posters.map(async (poster) => {
      for (const body of pending) await poster.post(path, body);
      await poster.close();
    }),
  );
}
