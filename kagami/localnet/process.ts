import { spawn } from "node:child_process";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { attempt, reasonOf } from "../failure.js";
import { builtFile } from "../installation.js";
import type { LocalPeer } from "./layout.js";

/** A peer that has not ended this long after a signal is killed. */
export const STOP_GRACE_MS = 10_000;
const TAIL_BYTES = 8192;
const TAIL_LINES = 15;

/** An exit code, or the signal that ended the process. */
export type Exit = number | NodeJS.Signals;

export interface PeerProcess {
  readonly peer: LocalPeer;
  readonly pid: number;
  readonly exited: Promise<Exit>;
  /** How it ended, or `undefined` while it runs. */
  exit(): Exit | undefined;
  stop(signal?: NodeJS.Signals): Promise<Exit>;
  /** The last lines that this run logged. */
  logTail(): string;
}

// A list of what may pass and not of what may not: `PRIVATE_KEY`, `CHAIN` and the like would override the peer's file.
const INHERITED = /^(PATH|HOME|TZ|LANG|TMPDIR|TEMP|TMP|SYSTEMROOT|(NODE|UV|LC|LD|DYLD)_\w+)$/i;

/** The part of this process's environment that Node itself needs. */
export function neutralEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name)));
}

export function irohadArguments({ configPath }: LocalPeer): string[] {
  return [builtFile("peer/irohad.js"), "--config", configPath];
}

function withFile<T>(path: string, flags: string, use: (fd: number) => T): T {
  const fd = attempt(`Cannot open ${path}`, () => openSync(path, flags));
  try {
    return use(fd);
  } finally {
    closeSync(fd);
  }
}

function tailOf(path: string, from: number): string {
  const buffer = Buffer.alloc(TAIL_BYTES);
  try {
    const length = withFile(path, "r", (fd) =>
      readSync(fd, buffer, { position: Math.max(from, fstatSync(fd).size - TAIL_BYTES) }),
    );
    return buffer.toString("utf8", 0, length).trimEnd().split("\n").slice(-TAIL_LINES).join("\n");
  } catch (error) {
    return reasonOf(error);
  }
}

/** Starts `irohad`, logging to the peer's file. It stops by itself when this process ends, however that happens. */
export function spawnPeer(peer: LocalPeer): PeerProcess {
  const { child, logStart } = withFile(peer.logPath, "a", (log) => ({
    logStart: fstatSync(log).size,
    // No message is sent: the peer watches for the channel to close.
    child: spawn(process.execPath, irohadArguments(peer), {
      env: neutralEnvironment(),
      stdio: ["ignore", log, log, "ipc"],
    }),
  }));
  // A failure to start shows in `pid` at once, and a failure to signal means that the peer has ended.
  child.on("error", () => undefined);
  if (child.pid === undefined) throw new Error(`The system refused to start a process for ${peer.name}`);
  const exit = (): Exit | undefined => child.exitCode ?? child.signalCode ?? undefined;
  const exited = new Promise<Exit>((resolve) => child.once("exit", () => resolve(exit() as Exit)));
  return {
    peer,
    pid: child.pid,
    exited,
    exit,
    logTail: () => tailOf(peer.logPath, logStart),
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      const overdue = setTimeout(() => child.kill("SIGKILL"), STOP_GRACE_MS);
      return exited.finally(() => clearTimeout(overdue));
    },
  };
}

export async function stopAll(processes: readonly PeerProcess[]): Promise<void> {
  await Promise.all(processes.map((running) => running.stop()));
}

export function describeLog({ peer, logTail }: PeerProcess): string {
  return `The end of ${peer.logPath}:\n${logTail().replace(/^/gm, "  | ")}`;
}

/** How a peer ended, and what it said last. */
export function describeEnd(ended: PeerProcess): string {
  const exit = ended.exit();
  const how = typeof exit === "number" ? `exited with code ${exit}` : `was ended by ${exit}`;
  return `${ended.peer.name} ${how}. ${describeLog(ended)}`;
}
