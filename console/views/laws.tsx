import { type DomainLaw, parseJson } from "hifumi/data-model";
import type { VNode } from "vue";
import { RouterLink } from "vue-router";
import { LAW_DOMAIN, moduleFormPath } from "../modules/forms.js";
import { withQuery } from "../paths.js";
import { modules } from "../state/modules.js";
import { reader } from "../state/reader.js";
import { Paged } from "../ui/paged.js";
import { Action, Card } from "../ui/parts.js";
import { particulars } from "../words/data.js";
import { member } from "../words/module.js";
import { nothing, PART } from "./frames.js";

function show(laws: readonly DomainLaw[]): VNode {
  return (
    <ul class="roster">
      {laws.map(({ domain, module, law, params }) => (
        <li key={`${module}/${law}`}>
          <span class="sentence">
            {member(module, law)}
            {particulars(parseJson(params.text))}
          </span>
          <Action
            to={withQuery(moduleFormPath("repeal", module, law), { [LAW_DOMAIN]: domain })}
            icon="cross"
            text="Switch off"
            small
          />
        </li>
      ))}
    </ul>
  );
}

/** Nothing, on a chain whose modules have no laws. */
export function Laws({ domain }: { domain: string }): VNode | null {
  const offers = modules.value.flatMap(({ name, laws }) =>
    Object.keys(laws).map((law) => (
      <RouterLink to={withQuery(moduleFormPath("law", name, law), { [LAW_DOMAIN]: domain })}>{law}</RouterLink>
    )),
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
        show={show}
        empty={nothing("role", "No law is switched on here")}
      />
    </Card>
  );
}
