import type { ModuleDescription } from "hifumi/client";
import type { VNode, VNodeChild } from "vue";
import type { LocationQuery } from "vue-router";
import { Form } from "../forms/form.js";
import { FORMS, type FormName, type FormSpec } from "../forms/specs.js";
import { LoadKey } from "../keys/load.js";
import { type ModuleFormKind, moduleForm } from "../modules/forms.js";
import { pathTo, SECTIONS, type Section } from "../paths.js";
import { identity } from "../state/identity.js";
import { loadModule } from "../state/modules.js";
import { hasNames } from "../state/names.js";
import { Link } from "../ui/links.js";
import { Loaded } from "../ui/loaded.js";
import { Page, Tabs } from "../ui/page.js";
import { Action, Card } from "../ui/parts.js";
import { Empty } from "../ui/states.js";
import { plain } from "../words/characters.js";
import type { ListProps } from "./frames.js";

function formPage(spec: FormSpec, query: LocationQuery, around: { tabs?: VNode; section?: Section }): VNode {
  const me = identity.value;
  const lead = [spec.lead, me && [" Signing as ", <Link kind="account" id={me.account} />]];
  return (
    <Page title={spec.title} lead={lead} section={around.section}>
      {around.tabs}
      {me === undefined ? (
        <div class="pair">
          <LoadKey />
          <Card>
            <Empty icon="key" title="A transaction needs a key">
              <p>Load yours, and this form opens. If you have none, make one here.</p>
              <Action to="/key" icon="plus" text="Make a key" />
            </Empty>
          </Card>
        </div>
      ) : (
        <Form key={`${me.account} ${JSON.stringify(query)}`} query={query} spec={spec} me={me} />
      )}
    </Page>
  );
}

export function NewTransaction({ form, query }: ListProps & { form: FormName }): VNode {
  const offered = Object.entries(FORMS).filter(([name]) => name !== "name" || hasNames.value);
  const tabs = offered.map(([name, { tab }]) => ({ text: tab, to: `/new/${name}`, current: name === form }));
  return formPage(FORMS[form], query, { tabs: <Tabs label="Kinds of transaction" tabs={tabs} /> });
}

export function ModuleForm({
  kind,
  module,
  name,
  query,
}: ListProps & { kind: ModuleFormKind; module: string; name: string }): VNode {
  const frame = (body: VNodeChild): VNode => (
    <Page title={plain(`${module}/${name}`, 60)} section={SECTIONS.module}>
      <Card>{body}</Card>
    </Page>
  );
  const show = (found: ModuleDescription | null): VNode => {
    const spec = found && moduleForm(found, kind, name);
    if (!spec)
      return frame(
        <Empty icon="module" title={`No installed module has that ${kind === "call" ? "instruction" : "law"}`} />,
      );
    return formPage(spec, query, { section: { ...SECTIONS.module, path: pathTo("module", module), title: module } });
  };
  return <Loaded of={module} load={(signal) => loadModule(module, signal)} show={show} frame={frame} final={Boolean} />;
}
