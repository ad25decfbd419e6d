import type { ModuleDescription, PluginDescription } from "hifumi/client";
import type { VNode, VNodeChild } from "vue";
import { Endpoint } from "../modules/endpoint.js";
import { moduleFormPath } from "../modules/forms.js";
import { schemaOf, typeText } from "../modules/schema.js";
import { withQuery } from "../paths.js";
import { loadModule, loadModules } from "../state/modules.js";
import { reader } from "../state/reader.js";
import { Link } from "../ui/links.js";
import { Loaded } from "../ui/loaded.js";
import { Action, Badge, Card, Facts } from "../ui/parts.js";
import { type Column, table } from "../ui/table.js";
import { Name, Prose } from "../ui/text.js";
import { listPage, nothing, type OneProps, onePage } from "./frames.js";
import { Writes } from "./writes.js";

const COLUMNS: readonly Column<ModuleDescription>[] = [
  { title: "Module", layout: "tight", cell: ({ name }) => <Link kind="module" id={name} /> },
  { title: "Version", layout: "tight", cell: ({ version }) => version },
  { title: "About", narrow: "bare line", cell: ({ description = "–" }) => <Prose text={description} /> },
];

const PLUGIN_STATES = {
  running: ["good", "Running"],
  starting: ["plain", "Starting"],
  failing: ["bad", "Failing"],
} as const;

const PLUGIN_COLUMNS: readonly Column<PluginDescription>[] = [
  { title: "Plugin", cell: ({ name }) => <Name text={name} /> },
  {
    title: "State",
    narrow: "bare",
    cell: ({ state }) => <Badge tone={PLUGIN_STATES[state][0]} text={PLUGIN_STATES[state][1]} />,
  },
  { title: "Has handled events up to", layout: "end", cell: ({ position }) => position ?? "–" },
];

export function Modules(): VNode {
  const none = nothing(
    "module",
    "No modules are installed",
    <p>An operator adds one to every peer, and a transaction installs it.</p>,
  );
  const plugins = (items: readonly PluginDescription[]): VNodeChild =>
    items.length > 0 && <Card title="Plugins of this peer">{table(PLUGIN_COLUMNS, items, ({ name }) => name)}</Card>;
  return listPage("module", "Code that this chain’s peers all run, with instructions, state and laws of its own.", [
    <Card>
      <Loaded
        of="modules"
        load={loadModules}
        show={(items) => (items.length === 0 ? none() : table(COLUMNS, items, ({ name }) => name))}
      />
    </Card>,
    <Loaded
      of="plugins"
      restless
      load={(signal) => reader.value.plugins({ signal })}
      show={plugins}
      frame={() => false}
    />,
  ]);
}

interface Look<T> {
  /** The JSON Schemas of what it takes and gives. */
  readonly types: (member: T) => readonly unknown[];
  readonly action?: (name: string) => VNode;
  readonly below?: (name: string, member: T) => VNode;
}

function signature(schemas: readonly unknown[]): VNodeChild {
  const text = schemas.map((json) => typeText(schemaOf(json))).join(" → ");
  return (
    text !== "{}" &&
    text !== "null" && (
      <span class="muted">
        <Prose code text={text} />
      </span>
    )
  );
}

function members<T extends { readonly description?: string }>(
  title: string,
  all: Readonly<Record<string, T>>,
  look: Look<T>,
): VNodeChild {
  return (
    Object.keys(all).length > 0 && (
      <Card title={title}>
        <ul class="members">
          {Object.entries(all).map(([name, member]) => (
            <li key={name}>
              <div>
                <h3>
                  <Name text={name} limit={80} />
                </h3>
                {member.description !== undefined && <Prose text={member.description} />}
                {signature(look.types(member))}
                {look.below?.(name, member)}
              </div>
              {look.action?.(name)}
            </li>
          ))}
        </ul>
      </Card>
    )
  );
}

function details(module: ModuleDescription): VNodeChild {
  const { name: own, description, version, hash, account } = module;
  const endpoint = (name: string, { params }: { params: unknown }): VNode => (
    <Endpoint
      key={hash}
      name={name}
      params={params}
      call={async (given) => reader.value.module(own).endpoints[name]?.(given)}
    />
  );
  return [
    <Card>
      <Facts
        rows={[
          description !== undefined && ["About", <Prose text={description} />],
          ["Version", version],
          ["Hash of its code", <span class="hex">{hash}</span>],
          ["Its account", <Link kind="account" id={account} full />],
        ]}
      />
    </Card>,
    members("Instructions", module.instructions, {
      types: ({ params }) => [params],
      action: (name) => <Action to={moduleFormPath("call", own, name)} icon="plus" text="Send" small />,
    }),
    members("Endpoints", module.endpoints, { types: ({ params, result }) => [params, result], below: endpoint }),
    members("Laws", module.laws, {
      types: ({ params }) => [params],
      action: (name) => <Action to={moduleFormPath("law", own, name)} icon="plus" text="Switch on" small />,
    }),
    <Writes module={module} />,
    members("Events", module.events, { types: ({ data }) => [data] }),
    members("Stores", module.stores, { types: ({ key, value }) => (key === null ? [value] : [key, value]) }),
    members("Permissions", module.permissions, { types: ({ payload }) => [payload] }),
  ];
}

export function Module({ id }: OneProps): VNode {
  return onePage({
    kind: "module",
    id,
    load: (signal) => loadModule(id, signal),
    show: details,
    actions: () => (
      <Action to={withQuery("/events", { kind: "modules", q: `${id}/` })} icon="event" text="Its events" />
    ),
  });
}
