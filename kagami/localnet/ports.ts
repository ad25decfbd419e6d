import { randomInt } from "node:crypto";
import { createServer, type Server } from "node:net";
import { reasonOf } from "../failure.js";
import { type Endpoint, type Endpoints, formatEndpoint, LOOPBACK, peerName } from "./layout.js";

export const DEFAULT_API_PORT = 8080;
export const DEFAULT_P2P_PORT = 1337;
export const MAX_PORT = 65_535;

// Below the ports that systems hand to outgoing connections, so a stopped peer finds its own free again.
const FIRST_SLOT_PORT = 20_000;
const SLOT_PORTS = 3;
const SLOTS = 4000;
const MAX_SLOT_TRIES = 200;

function endpointsAt(api: number, p2p: number): Endpoints {
  return { api: { host: LOOPBACK, port: api }, p2p: { host: LOOPBACK, port: p2p } };
}

/** Peer K listens on each base port plus K. */
export function consecutiveEndpoints(peers: number, baseApi: number, baseP2p: number): Endpoints[] {
  const range = (base: number): string => (peers === 1 ? `${base}` : `${base} to ${base + peers - 1}`);
  const needed = `The API ports (${range(baseApi)}) and the P2P ports (${range(baseP2p)})`;
  if (Math.max(baseApi, baseP2p) + peers - 1 > MAX_PORT) throw new Error(`${needed} must be at most ${MAX_PORT}`);
  if (Math.abs(baseApi - baseP2p) < peers) throw new Error(`${needed} overlap`);
  return Array.from({ length: peers }, (_, index) => endpointsAt(baseApi + index, baseP2p + index));
}

function listen(endpoint: Endpoint): Promise<Server | NodeJS.ErrnoException> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.on("error", resolve).listen({ ...endpoint, exclusive: true }, () => resolve(server.unref()));
  });
}

async function portFault(endpoint: Endpoint, owner: string): Promise<string[]> {
  const server = await listen(endpoint);
  if (server instanceof Error) {
    const state = server.code === "EADDRINUSE" ? "is in use" : `cannot be used: ${reasonOf(server)}`;
    return [`${formatEndpoint(endpoint)} (${owner}) ${state}`];
  }
  await new Promise((resolve) => server.close(resolve));
  return [];
}

/** One line for each port on which its peer could not listen. */
export async function portFaults(peers: readonly Endpoints[]): Promise<string[]> {
  const checks = peers.flatMap(({ api, p2p }, index) => [
    portFault(api, `API port of ${peerName(index)}`),
    portFault(p2p, `P2P port of ${peerName(index)}`),
  ]);
  return (await Promise.all(checks)).flat();
}

export interface Reservation {
  readonly endpoints: readonly Endpoints[];
  release(): void;
}

/**
 * Finds free ports and keeps other callers, in any process, off them until `release`. Each peer gets a slot of
 * three ports. This process listens on the first as a lock, which so outlasts a stopped peer but not a crash.
 */
export async function reservePorts(peers: number): Promise<Reservation> {
  const locks: Server[] = [];
  const endpoints: Endpoints[] = [];
  const release = (): void => {
    for (const lock of locks.splice(0)) lock.close();
  };
  for (let tries = 0; endpoints.length < peers; tries++) {
    if (tries >= peers + MAX_SLOT_TRIES) {
      release();
      throw new Error(`Found no free ports on ${LOOPBACK} from ${FIRST_SLOT_PORT} up`);
    }
    const port = FIRST_SLOT_PORT + SLOT_PORTS * randomInt(SLOTS);
    const lock = await listen({ host: LOOPBACK, port });
    if (lock instanceof Error) continue;
    locks.push(lock);
    const slot = endpointsAt(port + 1, port + 2);
    if ((await portFaults([slot])).length === 0) endpoints.push(slot);
  }
  return { endpoints, release };
}
