import { once } from "node:events";
import { connect, type Socket } from "node:net";

const HEAD_END = "\r\n\r\n";

/** A whole HTTP request, made before the clock starts. */
export function post(path: string, body: Uint8Array): Buffer {
  const head = `POST ${path} HTTP/1.1\r\nhost: localhost\r\ncontent-length: ${body.length}${HEAD_END}`;
  return Buffer.concat([Buffer.from(head), body]);
}

/**
 * A bare HTTP/1.1 connection, as load generators use. The sender shares the cores with the peers,
 * and a general client would spend as much on a request as the peer spends on its signature.
 */
export class Connection {
  readonly #socket: Socket;
  #unread: Buffer = Buffer.alloc(0);

  private constructor(socket: Socket) {
    this.#socket = socket;
  }

  static async open(url: string): Promise<Connection> {
    const { hostname, port } = new URL(url);
    const socket = connect({ host: hostname, port: Number(port), noDelay: true });
    await once(socket, "connect");
    return new Connection(socket);
  }

  /** Sends the requests in one go, and resolves with their replies' bodies. Rejects unless each status is 200. */
  exchange(requests: readonly Buffer[]): Promise<Buffer[]> {
    return new Promise((resolve, reject) => {
      const bodies: Buffer[] = [];
      const onClose = (): void => reject(new Error("The peer closed the connection"));
      const onData = (chunk: Buffer): void => {
        this.#unread = Buffer.concat([this.#unread, chunk]);
        for (let reply = this.#take(); reply !== undefined; reply = this.#take()) {
          if (!reply.head.startsWith("HTTP/1.1 200")) reject(new Error(`${reply.head.split("\r")[0]}: ${reply.body}`));
          bodies.push(reply.body);
        }
        if (bodies.length < requests.length) return;
        this.#socket.off("data", onData).off("close", onClose).off("error", reject);
        resolve(bodies);
      };
      this.#socket.on("data", onData).on("close", onClose).on("error", reject).write(Buffer.concat(requests));
    });
  }

  close(): void {
    this.#socket.destroy();
  }

  #take(): { head: string; body: Buffer } | undefined {
    const headEnd = this.#unread.indexOf(HEAD_END);
    if (headEnd < 0) return undefined;
    const head = this.#unread.toString("latin1", 0, headEnd);
    const start = headEnd + HEAD_END.length;
    const end = start + Number(/^content-length: *(\d+)/im.exec(head)?.[1] ?? 0);
    if (this.#unread.length < end) return undefined;
    const body = this.#unread.subarray(start, end);
    this.#unread = this.#unread.subarray(end);
    return { head, body };
  }
}

export interface Load {
  /** To each address. */
  readonly connections: number;
  /** Requests that a connection sends before it reads their replies. */
  readonly pipeline: number;
  /** Says when the n-th request may go. */
  turn(index: number): Promise<void> | undefined;
}

/** Sends each request once, to whichever address is ready for more. */
export async function sendAll(urls: readonly string[], requests: readonly Buffer[], load: Load): Promise<void> {
  let next = 0;
  const send = async (url: string): Promise<void> => {
    const connection = await Connection.open(url);
    while (next < requests.length) {
      const first = next;
      next += load.pipeline;
      await load.turn(first);
      await connection.exchange(requests.slice(first, first + load.pipeline));
    }
    connection.close();
  };
  await Promise.all(urls.flatMap((url) => Array.from({ length: load.connections }, () => send(url))));
}
