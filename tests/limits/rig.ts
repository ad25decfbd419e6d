// A real peer with a small heap, and the stopwatch. On a busy Linux machine, set CLOCK=cpu to count its CPU time.
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { log } from "hifumi/client";
import { digest, type InstructionBox, type Metadata, signTransaction } from "hifumi/data-model";
import { type NetworkOptions, startNetwork, type TestNetwork } from "hifumi/testing";
import { Pool } from "undici";
import { expect, onTestFinished, vi } from "vitest";
import { WebSocket } from "ws";

export const MIB = 1 << 20;
export const PATIENT = { timeoutMs: 300_000 };

const TARGET_MS = 1000;
const byCpu = process.env.CLOCK === "cpu";
/** A version byte, and an Ed25519 signature with its length. */
const PAYLOAD_START = 67;

vi.setConfig({ testTimeout: 600_000 });
vi.stubEnv("NODE_OPTIONS", "--max-old-space-size=512");

export function times<T>(count: number, make: (index: number) => T) {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Transactions that differ only in their time, which is changed in the bytes: encoding each would take long. */
function copiesOf({ chain, client, keyPair }: TestNetwork, count: number, work: InstructionBox[], metadata: Metadata) {
  const creation_time_ms = BigInt(Date.now());
  const fields = { chain, authority: client.account, creation_time_ms, time_to_live_ms: null, nonce: null, metadata };
  const first = Buffer.from(
    signTransaction({ ...fields, instructions: { kind: "Instructions", value: work } }, keyPair).bytes,
  );
  const timeAt = first.indexOf(Buffer.from(BigUint64Array.of(creation_time_ms).buffer), PAYLOAD_START);
  return times(count, (index) => {
    const bytes = Buffer.from(first);
    bytes.writeBigUInt64LE(creation_time_ms - BigInt(index), timeAt);
    bytes.set(keyPair.sign(digest(bytes.subarray(PAYLOAD_START))), PAYLOAD_START - 64);
    return bytes;
  });
}

function cpuMs(pid: number) {
  // All its threads, in ticks of 10 ms.
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) * 10;
}

function memoryOf(pid: number) {
  const path = `/proc/${pid}/status`;
  return existsSync(path)
    ? `${Math.round(Number(/RssAnon:\s+(\d+)/.exec(readFileSync(path, "utf8"))?.[1]) / 1024)} MiB`
    : "";
}

async function stopwatch({ peers: [peer] }: TestNetwork, port: number) {
  const [longest, answers] = times(2, () => new Int32Array(new SharedArrayBuffer(4)));
  const workerData = { port, pid: peer.pid, byCpu, longest, answers };
  const prober = new Worker(new URL("prober.mjs", import.meta.url), { workerData, execArgv: [] });
  onTestFinished(async () => void (await prober.terminate()));
  const died = new Promise<never>((_, reject) => {
    const fail = () => reject(new Error(`The peer is gone:\n${peer.log().match(/^.*(FATAL|Error).*$/m)?.[0]}`));
    prober.on("error", fail).on("exit", fail);
  });
  died.catch(() => undefined);
  await once(prober, "message");
  const now = () => (byCpu ? cpuMs(peer.pid) : performance.now());
  const probed = async () => {
    for (const seen = Atomics.load(answers, 0); Atomics.load(answers, 0) < seen + 2; )
      await Promise.race([sleep(5), died]);
  };

  /** `answer` must end within the target if it is one input, and /health must not stall until `settle` has ended. */
  const measure =
    (single: boolean) =>
    async <T>(name: string, answer: () => Promise<T>, settle?: (result: T) => Promise<unknown>) => {
      await probed();
      Atomics.store(longest, 0, 0);
      const start = now();
      const result = await Promise.race([answer().catch((error) => probed().then(() => Promise.reject(error))), died]);
      const answerMs = Math.round(now() - start);
      await Promise.race([settle?.(result), died]);
      await probed();
      const stallMs = Atomics.load(longest, 0);
      const met = stallMs <= TARGET_MS && (!single || answerMs <= TARGET_MS);
      const figures = `${single ? "answer" : "   all"} ${`${answerMs}`.padStart(6)} ms   stall ${`${stallMs}`.padStart(5)} ms`;
      process.stdout.write(`${met ? "met   " : "MISSED"}  ${name.padEnd(58)}${figures}   ${memoryOf(peer.pid)}\n`);
      expect.soft(met, `${name}: ${figures}`).toBe(true);
      return result;
    };
  return { one: measure(true), many: measure(false) };
}

export async function rig(options: NetworkOptions = {}) {
  const network = await startNetwork(options);
  onTestFinished(network.stop);
  const { client } = network;
  const port = Number(new URL(client.url).port);
  const pool = new Pool(network.peers[0].url, { connections: 256 });
  onTestFinished(() => pool.destroy());

  const request = async (path: string, body?: Uint8Array) => {
    const reply = await pool.request({ path, method: body ? "POST" : "GET", body });
    return { status: reply.statusCode, body: Buffer.from(await reply.body.arrayBuffer()) };
  };
  return {
    network,
    client,
    port,
    ...(await stopwatch(network, port)),
    request,
    sign: (count: number, work: InstructionBox[], metadata: Metadata = new Map()) =>
      copiesOf(network, count, work, metadata),
    /** How often each status came. */
    async statuses(path: string, bodies: (Uint8Array | undefined)[]) {
      const counts: Record<number, number> = {};
      const pending = bodies.values();
      const sender = async () => {
        for (const body of pending) {
          const { status } = await request(path, body);
          counts[status] = (counts[status] ?? 0) + 1;
        }
      };
      await Promise.all(times(256, sender));
      return counts;
    },
    /** The queue is first in, first out, so all that was accepted before this is then in a block. */
    commits: () => client.submit(log("still here"), { ...PATIENT, timeToLiveMs: 600_000 }),
    /** Resolves when the subscription is in place or refused. */
    async subscribe(path: string, subscription: Uint8Array, reading = true) {
      const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, { maxPayload: 0 });
      onTestFinished(() => socket.terminate());
      const stream = { socket, messages: 0, end: "" };
      socket.on("message", () => stream.messages++);
      await new Promise<void>((resolve) => {
        const ended = (end: string) => {
          stream.end ||= end;
          resolve();
        };
        socket.on("error", ({ message }) => ended(message)).on("close", (code, reason) => ended(`${code} ${reason}`));
        socket
          .on("pong", () => resolve())
          .on("open", () => {
            socket.send(subscription);
            if (reading) socket.ping();
            else resolve(socket.pause());
          });
      });
      return stream;
    },
  };
}
export type Rig = Awaited<ReturnType<typeof rig>>;
