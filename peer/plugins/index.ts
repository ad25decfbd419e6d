import { join } from "node:path";
import { quote } from "../../data-model/index.js";
import { withSnapshot } from "../torii/context.js";
import { PluginError, type Plugins } from "../torii/plugins.js";
import { type GatewayOptions, openGateway } from "./gateway.js";
import { Supervisor } from "./supervisor.js";

export interface RunningPlugins extends Plugins {
  /** The backend is not called again once this resolves. */
  close(): Promise<void>;
}

/** Starts the plugins that the settings name, and does not wait for them. */
export async function startPlugins(options: GatewayOptions): Promise<RunningPlugins> {
  const { config, backend, log } = options;
  const gateway = await openGateway(options);
  const nowHeight = withSnapshot(backend, ({ chain }) => Math.max(chain.height, 1));
  const supervisors = (config.plugins ?? []).map((plugin) => {
    const { name, directory: _, ...given } = plugin;
    const databaseDir = join(config.storeDir, "plugins", name);
    return new Supervisor(plugin, { ...given, databaseDir, nowHeight, gateway: gateway.access }, log);
  });
  return {
    describe: () => supervisors.map(({ facts }) => facts),
    async call(name, endpoint, params) {
      const supervisor = supervisors.find(({ facts }) => facts.name === name);
      if (supervisor === undefined) throw new PluginError("unknown", `This peer has no plugin ${quote(name)}`);
      return supervisor.call(endpoint, params);
    },
    async close() {
      await Promise.all(supervisors.map((supervisor) => supervisor.stop()));
      gateway.close();
    },
  };
}
