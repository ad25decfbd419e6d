import { type DomainLaw, parseJson } from "hifumi/data-model";
import type { VNode } from "vue";
import { RouterLink } from "vue-router";
import { parametersOf } from "../modules/fields.js";
import { LAW_DOMAIN, type ModuleFormKind, moduleFormPath } from "../modules/forms.js";
import { withQuery } from "../paths.js";
import { modules } from "../state/modules.js";
import { reader } from "../state/reader.js";
import { Paged } from "../ui/paged.js";
import { Action, Card } from "../ui/parts.js";
import { particulars } from "../words/data.js";
import { member } from "../words/module.js";
import { nothing, PART } from "./frames.js";

type LawId = Readonly<Record<"domain" | "module" | "law", string>>;

function formFor(kind: ModuleFormKind, { domain, module, law }: LawId, texts = {}): string {
  return withQuery(moduleFormPath(kind, module, law), { ...texts, [LAW_DOMAIN]: domain });
}

function row(on: DomainLaw): VNode {
  const { module, law } = on;
  const params = parseJson(on.params.text);
  const declared = modules.value.find(({ name }) => name === module)?.laws[law];
  return (
    <li key={`${module}/${law}`}>
      <span class="sentence">
        {member(module, law)}
        {particulars(params)}
      </span>
      <span class="row">
        {params !== null && declared !== undefined && (
          <Action
            to={formFor("law", on, parametersOf(declared.params).texts(params))}
            icon="settings"
            text="Change"
            small
          />
        )}
        <Action to={formFor("repeal", on)} icon="cross" text="Switch off" small />
      </span>
    </li>
  );
}

/** Nothing, on a chain whose modules have no laws. */
export function Laws({ domain }: { domain: string }): VNode | null {
  const offers = modules.value.flatMap(({ name, laws }) =>
    Object.keys(laws).map((law) => <RouterLink to={formFor("law", { domain, module: name, law })}>{law}</RouterLink>),
  );
  if (offers.length === 0) return null;
  const aside = (
    <span class="row">
      <span class="muted">Switch on:</span>
      {offers}
    </span>
  );
  return (
    <Card title="Laws" aside={aside}>
      <Paged
        of={`laws ${domain}`}
        param="laws"
        size={PART}
        noun={["law"]}
        list={() => reader.value.laws(domain)}
        show={(laws) => <ul class="roster">{laws.map(row)}</ul>}
        empty={nothing("role", "No law is switched on here")}
      />
    </Card>
  );
}
