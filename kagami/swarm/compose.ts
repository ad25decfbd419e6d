import { dirname, isAbsolute, join, relative, sep } from "node:path";
import { GENESIS_BLOCK, LOOPBACK } from "../localnet/layout.js";
import { DEFAULT_API_PORT, DEFAULT_P2P_PORT } from "../localnet/ports.js";
import { bundlesOf } from "../module/prepared.js";
import {
  CONFIG_DIR,
  DATA_DIR,
  type Image,
  literal,
  modulesVariable,
  STORE_DIR,
  type Swarm,
  trustedPeers,
} from "./model.js";

export interface ComposeOptions {
  /** The folder of the Compose file, which its paths follow. */
  readonly dir: string;
  readonly image: Image;
  /** The folder of the Dockerfile. */
  readonly build: string | undefined;
  readonly healthcheck: boolean;
}

const GENESIS_PATH = `${CONFIG_DIR}/${GENESIS_BLOCK}`;

const serviceName = (index: number): string => `irohad${index}`;
const p2pAddress = (index: number): string => `${serviceName(index)}:${DEFAULT_P2P_PORT + index}`;
const volumeName = ({ id }: Swarm, index: number): string => `${serviceName(index)}-${id}`;

// With a dot in front, since Compose would read `~` as a home folder and `github.com/…` as a repository.
function pathFrom(dir: string, target: string): string {
  const path = relative(dir, target).split(sep).join("/");
  return literal(isAbsolute(path) || /^\.\.(\/|$)/.test(path) ? path : `./${path}`);
}

/** The first service builds the image, and the others wait for it. */
function imageSource(index: number, { dir, image, build }: ComposeOptions): object {
  if (build === undefined) return image.cache ? {} : { pull_policy: "always" };
  if (index > 0) return { pull_policy: "never", depends_on: [serviceName(0)] };
  return { build: { context: pathFrom(dir, build) }, pull_policy: image.cache ? "never" : "build" };
}

// The image has no curl.
function healthcheck(port: number): object {
  const url = `http://${LOOPBACK}:${port}/health/ready`;
  const test = ["CMD", "node", "-e", `fetch('${url}').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))`];
  return { test, interval: "5s", timeout: "5s", retries: 6, start_period: "30s" };
}

export function composeFile(swarm: Swarm, options: ComposeOptions): object {
  const mount = (path: string, target: string): object => ({
    type: "bind",
    source: pathFrom(options.dir, path),
    target,
    read_only: true,
  });
  const services = swarm.peers.map((keys, index) => {
    const [api, p2p] = [DEFAULT_API_PORT + index, DEFAULT_P2P_PORT + index];
    const service = {
      image: literal(options.image.name),
      ...imageSource(index, options),
      command: ["irohad"],
      environment: {
        CHAIN: literal(swarm.chain),
        PUBLIC_KEY: keys.publicKey,
        // Not a Compose secret: that is a mounted file, which the container's user could read only if everyone could.
        PRIVATE_KEY: keys.exposePrivateKey(),
        P2P_ADDRESS: `0.0.0.0:${p2p}`,
        P2P_PUBLIC_ADDRESS: p2pAddress(index),
        API_ADDRESS: `0.0.0.0:${api}`,
        TRUSTED_PEERS: trustedPeers(swarm, p2pAddress),
        GENESIS_PUBLIC_KEY: swarm.genesisKey,
        GENESIS: GENESIS_PATH,
        KURA_STORE_DIR: STORE_DIR,
        ...modulesVariable(swarm),
      },
      ports: [api, p2p].map((port) => `${LOOPBACK}:${port}:${port}`),
      volumes: [
        mount(swarm.blockPath, GENESIS_PATH),
        ...bundlesOf(swarm.modules).map(([name]) =>
          mount(join(dirname(swarm.blockPath), name), `${CONFIG_DIR}/${name}`),
        ),
        { type: "volume", source: volumeName(swarm, index), target: DATA_DIR },
      ],
      init: true,
      restart: "unless-stopped",
      ...(options.healthcheck && { healthcheck: healthcheck(api) }),
    };
    return [serviceName(index), service];
  });
  const volumes = swarm.peers.map((_, index) => [volumeName(swarm, index), {}]);
  return { services: Object.fromEntries(services), volumes: Object.fromEntries(volumes) };
}
