import type { Json } from "../../data-model/index.js";
import { notEmpty } from "../../kagami/arguments.js";
import type { Context } from "../context.js";
import { command, group, optional, type Parse, required } from "../declare.js";
import { BadInput, Refusal } from "../exit.js";
import { id } from "../values.js";

const name = required("<module>", "the module's name", notEmpty);
const json: Parse<Json> = (text, model) => model.fromJson5(model.Json, text);
const params = optional("-p, --params <json5>", "its parameters (default: {})", json);
const endpoint = required("<endpoint>", "the endpoint's name", notEmpty);
const LAW = {
  name,
  law: required("<law>", "the law's name", notEmpty),
  domain: required("-d, --domain <domain>", "a domain that you own", id("DomainId")),
};

async function readerOf({ sdk, config }: Context): Promise<ReturnType<Context["sdk"]["createReader"]>> {
  return sdk.createReader((await config()).options);
}

function showPlain({ model, show }: Context, value: unknown): void {
  show(model.Json.toJSON(model.Json.of(value)));
}

export const module = group("module", "the chain's modules: their instructions, endpoints and laws", [
  command("list", {
    summary: "show the installed modules",
    async run(_, context) {
      const modules = await (await readerOf(context)).modules();
      context.show(modules.map((pin) => context.model.ModulePin.toJSON(pin)));
    },
  }),
  command("describe", {
    summary: "show a module's instructions, stores, events, endpoints and laws, in JSON Schema",
    flags: { name },
    examples: ["% hello"],
    async run({ name }, context) {
      const found = (await (await readerOf(context)).modules()).find((known) => known.name === name);
      if (found === undefined)
        throw new Refusal(`No module ${context.model.quote(name)} is installed`, "See `iroha module list`.");
      showPlain(context, { ...found, hash: context.model.Hash.toJSON(found.hash) });
    },
  }),
  command("send", {
    summary: "submit one of a module's instructions",
    flags: { name, instruction: required("<instruction>", "the instruction's name", notEmpty), params },
    examples: [`% hello create --params '{message: "hi"}'`],
    run: ({ name, instruction, params }, { model, write }) => write(model.moduleInstruction(name, instruction, params)),
  }),
  command("call", {
    summary: "ask one of a module's endpoints",
    flags: { name, endpoint, params },
    examples: ["% hello getCounter"],
    async run({ name, endpoint, params }, context) {
      const call = (await readerOf(context)).module(name).endpoints[endpoint];
      if (call === undefined) throw new Refusal(`${endpoint} is no endpoint's name`);
      showPlain(context, await call(params));
    },
  }),
  command("install", {
    summary: "add a module to the chain, or upgrade it",
    details:
      "Every peer must have its code first, and you need CanUpgradeExecutor. The code is run here, to read its name and version.",
    flags: {
      source: required("<bundle>", "a built .mjs file, its source, or a shipped module's name", notEmpty),
      params: optional("-p, --params <json5>", "the parameters of a new module's genesis", json),
    },
    examples: ["% hello-1.1.0.mjs", "% names"],
    async run({ source, params }, { model, write }) {
      const { prepareModule } = await import("../../kagami/module/prepare.js");
      const { pin } = await prepareModule(source).catch((error: Error) => {
        throw new BadInput(error.message);
      });
      await write(model.installModule(pin, params));
    },
  }),
  command("laws", {
    summary: "show the laws that are on in a domain, with their parameters",
    flags: { domain: required("-d, --domain <domain>", "the domain", id("DomainId")) },
    examples: ["% --domain wonderland"],
    async run({ domain }, context) {
      const laws = await (await readerOf(context)).laws(domain).all();
      context.show(laws.map((law) => context.model.DomainLaw.toJSON(law)));
    },
  }),
  command("enable-law", {
    summary: "switch a law on in a domain, or change its parameters",
    flags: { ...LAW, params },
    examples: [`% laws dailyLimit --domain wonderland --params '{limits: {"rose#wonderland": 100}}'`],
    run: ({ name, law, domain, params }, { model, write }) => write(model.enableLaw(domain, name, law, params)),
  }),
  command("disable-law", {
    summary: "switch a law off in a domain",
    flags: LAW,
    examples: ["% laws dailyLimit --domain wonderland"],
    run: ({ name, law, domain }, { model, write }) => write(model.disableLaw(domain, name, law)),
  }),
]);

export const plugin = group("plugin", "the peer's plugins", [
  command("list", {
    summary: "show each plugin's state, how far it has got, and its endpoints",
    run: async (_, context) => showPlain(context, await (await readerOf(context)).plugins()),
  }),
  command("call", {
    summary: "ask one of a plugin's endpoints",
    flags: { name: required("<plugin>", "the plugin's name in the peer's settings", notEmpty), endpoint, params },
    examples: ["% shop getCounts"],
    run: async ({ name, endpoint, params }, context) =>
      showPlain(context, await (await readerOf(context)).callPlugin(name, endpoint, params)),
  }),
]);
