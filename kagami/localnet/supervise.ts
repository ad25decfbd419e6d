import { once } from "node:events";
import { join } from "node:path";
import { warn } from "../failure.js";
import { CLIENT_CONFIG, type Localnet } from "./layout.js";
import { describeEnd, type PeerProcess } from "./process.js";

/** Aborts on Ctrl-C, on SIGTERM, or when the terminal closes. Those no longer end the process by themselves. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => controller.abort());
  return controller.signal;
}

export function describeRunning({ dir }: Localnet, processes: readonly PeerProcess[]): string[] {
  return [
    processes.length === 1 ? "1 peer is ready:" : `${processes.length} peers are ready:`,
    ...processes.map(({ peer, pid }) => `  ${peer.name}  ${peer.url}  pid ${pid}  log ${peer.logPath}`),
    `Client settings: ${join(dir, CLIENT_CONFIG)}`,
    `Console: ${processes[0]?.peer.url}/console`,
    `  To act there, press "Load a key" and choose that ${CLIENT_CONFIG}.`,
  ];
}

/** Waits for `signal`. A peer that ends is reported and the others carry on, as they would anywhere else. */
export async function supervise(processes: readonly PeerProcess[], signal: AbortSignal): Promise<void> {
  if (signal.aborted) return;
  const reports = processes.map(async (running) => {
    await running.exited;
    if (!signal.aborted) warn(describeEnd(running));
  });
  await Promise.race([once(signal, "abort"), Promise.all(reports)]);
  if (!signal.aborted) throw new Error("No peer is left running");
}
