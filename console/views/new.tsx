import type { VNode } from "vue";
import { Form } from "../forms/form.js";
import { FORMS, type FormName } from "../forms/specs.js";
import { LoadKey } from "../keys/load.js";
import { identity } from "../state/identity.js";
import { Link } from "../ui/links.js";
import { Page, Tabs } from "../ui/page.js";
import { Action, Card } from "../ui/parts.js";
import { Empty } from "../ui/states.js";
import type { ListProps } from "./frames.js";

export function NewTransaction({ form, query }: ListProps & { form: FormName }): VNode {
  const [spec, me] = [FORMS[form], identity.value];
  const tabs = Object.entries(FORMS).map(([name, { tab }]) => ({
    text: tab,
    to: `/new/${name}`,
    current: name === form,
  }));
  const lead = [spec.lead, me && [" Signing as ", <Link kind="account" id={me.account} />]];
  return (
    <Page title={spec.title} lead={lead}>
      <Tabs label="Kinds of transaction" tabs={tabs} />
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
