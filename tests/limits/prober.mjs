// Asks for /health over and over, on a thread of its own so that making the load cannot delay it.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { parentPort, workerData } from "node:worker_threads";

const { port, pid, byCpu, longest, answers } = workerData;
const now = () =>
  byCpu ? Number.parseInt(readFileSync(`/proc/${pid}/schedstat`, "utf8"), 10) / 1e6 : performance.now();

const socket = connect(port, "127.0.0.1").setNoDelay();
socket.on("close", () => process.exit(1));
await once(socket, "connect");
parentPort.postMessage("ready");
for (;;) {
  const start = now();
  socket.write("GET /health HTTP/1.1\r\nHost: peer\r\n\r\n");
  for (let reply = ""; !reply.endsWith("Healthy"); ) reply += (await once(socket, "data"))[0];
  Atomics.store(longest, 0, Math.max(Atomics.load(longest, 0), now() - start));
  Atomics.add(answers, 0, 1);
  await sleep(10);
}
