import type { Component, VNode } from "vue";
import { createRouter, createWebHistory, type RouteRecordRaw } from "vue-router";
import { FORMS } from "./forms/specs.js";
import { idIn, type Kind, SECTIONS } from "./paths.js";
import { CONSOLE_URL } from "./state/site.js";
import { Page } from "./ui/page.js";
import { Action, Card } from "./ui/parts.js";
import { Empty } from "./ui/states.js";
import { Account, Accounts } from "./views/accounts.js";
import { Asset, Assets } from "./views/assets.js";
import { Block, Blocks } from "./views/blocks.js";
import { Domain, Domains } from "./views/domains.js";
import { Events } from "./views/events.js";
import { KeyView } from "./views/key.js";
import { Module, Modules } from "./views/modules.js";
import { ModuleForm, NewTransaction } from "./views/new.js";
import { Nft, Nfts } from "./views/nfts.js";
import { Overview } from "./views/overview.js";
import { Peers } from "./views/peers.js";
import { Role, Roles } from "./views/roles.js";
import { Search } from "./views/search.js";
import { Transaction, Transactions } from "./views/transactions.js";
import { Trigger, Triggers } from "./views/triggers.js";

function NoSuchPage(): VNode {
  return (
    <Page title="Not found">
      <Card>
        <Empty icon="search" title="The console has no page at this address">
          <Action to="/" icon="left" text="Overview" />
        </Empty>
      </Card>
    </Page>
  );
}

/** The router takes a bare function for one that loads a view, unless it has a name to display. */
function view(path: string, component: Component, props?: RouteRecordRaw["props"]): RouteRecordRaw {
  return { path, component: Object.assign(component, { displayName: path }), props } as RouteRecordRaw;
}

function list(path: string, component: Component): RouteRecordRaw {
  return view(path, component, ({ query }) => ({ query }));
}

function section(kind: Kind, all: Component, one: Component): RouteRecordRaw[] {
  const { path } = SECTIONS[kind];
  return [list(path, all), view(`${path}/:id(.+)`, one, ({ params }) => ({ id: idIn(params.id as string) }))];
}

export const router = createRouter({
  history: createWebHistory(CONSOLE_URL.pathname),
  routes: [
    view("/", Overview),
    view("/events", Events),
    view("/peers", Peers),
    view("/key", KeyView),
    list("/search", Search),
    ...section("block", Blocks, Block),
    ...section("transaction", Transactions, Transaction),
    ...section("domain", Domains, Domain),
    ...section("account", Accounts, Account),
    ...section("asset", Assets, Asset),
    ...section("nft", Nfts, Nft),
    ...section("role", Roles, Role),
    ...section("trigger", Triggers, Trigger),
    ...section("module", Modules, Module),
    ...(["call", "law", "repeal"] as const).map((kind) =>
      view(`/new/${kind}/:module/:name`, ModuleForm, ({ params, query }) => ({ ...params, kind, query })),
    ),
    ...Object.keys(FORMS).map((form) => view(`/new/${form}`, NewTransaction, ({ query }) => ({ form, query }))),
    { path: "/new", redirect: "/new/transfer" },
    view("/:rest(.*)", NoSuchPage),
  ],
  scrollBehavior: (to, from, saved) => saved ?? (to.path === from.path ? false : { top: 0 }),
});
