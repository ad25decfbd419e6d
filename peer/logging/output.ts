// Standard output, written so that a reader who stops reading cannot hold up the peer.
import { constants, fstatSync, openSync, writeSync } from "node:fs";

/** How much of the log may wait for a slow reader. Further lines are dropped, and counted. */
export const MAX_LOG_BACKLOG_BYTES = 8 * 1024 * 1024;
/** At exit, the rest of the log is given up when its reader has taken nothing for this long. */
export const EXIT_PATIENCE_MS = 1000;

const RETRY_MS = 10;

function openWithoutBlocking(): number {
  try {
    // Opened anew, a pipe or a terminal has flags of its own, which no other process shares or resets.
    if (!fstatSync(1).isFile()) return openSync("/dev/stdout", constants.O_WRONLY | constants.O_NONBLOCK);
  } catch {
    // A socket cannot be opened anew, but Node makes it non-blocking when `process.stdout` is first used.
  }
  return process.stdout.fd ?? 1;
}

/** Writes each line at once if the reader has room. A failed write loses its own line and nothing more. */
class Output {
  /** Told how many lines were dropped, once the reader has caught up. */
  onDropped: (lines: number) => void = () => undefined;
  readonly #fd = openWithoutBlocking();
  #waiting: Buffer[] = [];
  /** The first of `#waiting` that is not wholly written. */
  #next = 0;
  #bytes = 0;
  #dropped = 0;
  #retry: NodeJS.Timeout | undefined;

  constructor() {
    process.on("exit", () => this.#finish());
  }

  write(line: string): void {
    if (this.#bytes >= MAX_LOG_BACKLOG_BYTES) this.#dropped++;
    else {
      const bytes = Buffer.from(line);
      this.#waiting.push(bytes);
      this.#bytes += bytes.length;
    }
    this.#flush();
    this.#watch();
  }

  #flush(): void {
    for (let line = this.#waiting[this.#next]; line !== undefined; line = this.#waiting[this.#next]) {
      const taken = this.#offer(line);
      this.#bytes -= taken;
      if (taken === 0) break;
      if (taken < line.length) this.#waiting[this.#next] = line.subarray(taken);
      else this.#next++;
    }
    if (this.#next * 2 > this.#waiting.length) [this.#waiting, this.#next] = [this.#waiting.slice(this.#next), 0];
  }

  /** How many bytes need not be offered again. */
  #offer(line: Buffer): number {
    try {
      return writeSync(this.#fd, line);
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === "EAGAIN" ? 0 : line.length;
    }
  }

  #watch(): void {
    if (this.#bytes === 0 && this.#dropped === 0) return;
    this.#retry ??= setTimeout(() => {
      this.#retry = undefined;
      this.#catchUp();
      this.#watch();
    }, RETRY_MS).unref();
  }

  #catchUp(): void {
    this.#flush();
    const lines = this.#dropped;
    if (this.#bytes > 0 || lines === 0) return;
    this.#dropped = 0;
    this.onDropped(lines);
  }

  #finish(): void {
    const sleeper = new Int32Array(new SharedArrayBuffer(4));
    for (let idleMs = 0; this.#bytes + this.#dropped > 0 && idleMs < EXIT_PATIENCE_MS; idleMs++) {
      const before = this.#bytes;
      this.#catchUp();
      if (this.#bytes !== before) idleMs = 0;
      else Atomics.wait(sleeper, 0, 0, 1);
    }
  }
}

let output: Output | undefined;

/** One for the whole process, so that two peers in it never mix their lines. */
export function standardOutput(onDropped: (lines: number) => void): { write(line: string): void } {
  output ??= new Output();
  output.onDropped = onDropped;
  return output;
}
