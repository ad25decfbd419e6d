import { once } from "node:events";
import { createServer } from "node:net";
import { hostAndPort, SocketAddr } from "../../data-model/index.js";
import { describeReadFailure } from "../../files/small-file.js";
import { cite, type Merged } from "./merge.js";

const NOT_HERE = "this machine has no such address: give one of its own, or 0.0.0.0 for all";
const UNKNOWN_NAME = "the host's name is not known here";
const REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use: stop what holds it, or choose another",
  EADDRNOTAVAIL: NOT_HERE,
  EACCES: "this user may not open that port: choose one above 1023",
  ENOTFOUND: UNKNOWN_NAME,
  EAI_AGAIN: UNKNOWN_NAME,
};

async function tryListening(address: SocketAddr): Promise<NodeJS.ErrnoException | undefined> {
  const { host, port } = hostAndPort(address);
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen({ host: host === "localhost" ? "127.0.0.1" : host, port }), "listening");
    await once(server.close(), "close");
    return undefined;
  } catch (error) {
    return error as NodeJS.ErrnoException;
  }
}

/** Listens on each of the peer's addresses for a moment. `running` excuses a port in use: the peer itself holds it. */
export async function listenFaults(merged: Merged, running: boolean): Promise<string[]> {
  const faults: string[] = [];
  for (const key of ["network.address", "torii.address"] as const) {
    const address = merged.values[key];
    const error = address && (await tryListening(address));
    if (!address || !error || (running && error.code === "EADDRINUSE")) continue;
    const reason = REASONS[error.code ?? ""] ?? describeReadFailure(error);
    faults.push(`cannot listen on ${SocketAddr.format(address)}, which is ${cite(merged, key)}: ${reason}`);
  }
  return faults;
}
