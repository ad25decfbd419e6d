import { once } from "node:events";
import { connect, type Socket } from "node:net";

const HEAD_END = "\r\n\r\n";

/** A whole HTTP request, made before the clock starts. */
export function post(path: string, body: Uint8Array): Buffer {
  const head = `POST ${path} HTTP/1.1\r\nhost: localhost\r\ncontent-length: ${body.length}${HEAD_END}`;
  return Buffer.concat([Buffer.from(head), body]);
}

export function get(path: string): Buffer {
  return Buffer.from(`GET ${path} HTTP/1.1\r\nhost: localhost${HEAD_END}`);
}

/**
 * A bare HTTP/1.1 connection, as load generators use. The sender shares the cores with the peers,
 * and a general client would spend as much on a request as the peer spends on its signature.
 */
export class Connection {
  readonly #socket: Socket;
  #unread: Buffer = Buffer.alloc(0);
  #onData = (): void => undefined;

  private constructor(url: string) {
    const { hostname, port } = new URL(url);
    const callback = (length: number, buffer: Uint8Array): boolean => {
      this.#unread = Buffer.concat([this.#unread, buffer.subarray(0, length)]);
      this.#onData();
      return true;
    };
    const onread = { buffer: Buffer.alloc(65_536), callback };
    this.#socket = connect({ host: hostname, port: Number(port), noDelay: true, onread });
    // The next exchange reports it.
    this.#socket.on("error", () => undefined);
  }

  static async open(url: string): Promise<Connection> {
    const connection = new Connection(url);
    await once(connection.#socket, "connect");
    return connection;
  }

  /**
   * Sends the requests in one go, and resolves with their replies' bodies. Rejects unless each status is 200.
   * With `restMs` it reads that often, instead of waking for each reply.
   */
  exchange(requests: readonly Buffer[], restMs = 0): Promise<Buffer[]> {
    const socket = this.#socket;
    const rest = (): void => {
      if (restMs === 0) return;
      socket.pause();
      setTimeout(() => socket.resume(), restMs);
    };
    return new Promise((resolve, reject) => {
      const bodies: Buffer[] = [];
      const onClose = (): void => reject(new Error("The peer closed the connection"));
      if (socket.destroyed) return onClose();
      this.#onData = () => {
        for (let reply = this.#take(); reply !== undefined; reply = this.#take()) {
          if (!reply.head.startsWith("HTTP/1.1 200")) reject(new Error(`${reply.head.split("\r")[0]}: ${reply.body}`));
          bodies.push(reply.body);
        }
        if (bodies.length < requests.length) return rest();
        socket.off("close", onClose).off("error", reject);
        resolve(bodies);
      };
      socket.on("close", onClose).on("error", reject).write(Buffer.concat(requests));
      rest();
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
