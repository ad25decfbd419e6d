// What a peer says of itself, and of the modules and plugins that it runs.
import { z } from "zod";
import { Hash, type JsonValue, PublicKey } from "../../../data-model/index.js";
import { type Context, withSnapshot } from "../context.js";
import { json } from "../http/replies.js";
import { installedModules } from "./endpoints.js";
import { VERSION } from "./package.js";
import { type ApiRoute, route } from "./route.js";
import { named, wire } from "./schemas.js";

const PINNED = { name: z.string(), version: z.string(), hash: z.string().describe("Of its bundle.") };

const NodeInfo = named(
  "NodeInfo",
  z.object({
    version: z.string().describe("Hifumi's."),
    chain: z.string(),
    public_key: wire(PublicKey),
    block_height: z.int().min(0).describe("Of its latest block: 0 before genesis."),
    block_hash: wire(Hash).nullable(),
    ready: z.boolean().describe("Whether a transaction sent to it can commit now."),
    connected_peers: z.int().min(0),
    queue_size: z.int().min(0),
    modules: z.array(named("PinnedModule", z.object(PINNED))),
  }),
);

const Extensions = named(
  "Extensions",
  z.object({
    modules: z.array(named("ModuleDescription", z.looseObject(PINNED))),
    plugins: z.array(named("PluginDescription", z.looseObject({ name: z.string() }))),
  }),
);

/** With each hash in its JSON form. */
function shownModules(context: Context): Record<keyof typeof PINNED, JsonValue>[] {
  return installedModules(context).map((module) => ({ ...module, hash: Hash.toJSON(module.hash) }));
}

function nodeInfo(context: Context): JsonValue {
  const { backend, config } = context;
  const { peers, queue_size } = backend.status();
  const latest = withSnapshot(backend, ({ chain }) => ({
    block_height: chain.height,
    block_hash: chain.height === 0 ? null : Hash.toJSON(chain.summary(chain.height).hash),
  }));
  return {
    version: VERSION,
    chain: config.chain,
    public_key: config.keyPair.publicKey,
    ...latest,
    ready: backend.readiness().ready,
    connected_peers: peers,
    queue_size,
    modules: shownModules(context).map(({ name, version, hash }) => ({ name, version, hash })),
  };
}

export function systemRoutes(context: Context): ApiRoute[] {
  return [
    route({
      method: "GET",
      path: "/v1/node",
      audience: "operators",
      docs: {
        operation: "getNodeInfo",
        rpc: "system_getNodeInfo",
        tag: "System",
        summary: "Describe the peer that answers",
        reply: NodeInfo,
      },
      answer: () => json(nodeInfo(context)),
    }),
    route({
      method: "GET",
      path: "/v1/modules",
      audience: "operators",
      docs: {
        operation: "getMetadata",
        rpc: "system_getMetadata",
        tag: "System",
        summary: "Describe the chain's modules and this peer's plugins",
        description: "Instructions, stores, events and endpoints are described in JSON Schema.",
        reply: Extensions,
      },
      answer() {
        const described = { modules: shownModules(context), plugins: context.plugins?.describe() ?? [] };
        return json(described as unknown as JsonValue);
      },
    }),
  ];
}
