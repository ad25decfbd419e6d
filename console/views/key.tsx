import type { VNode } from "vue";
import { LoadKey } from "../keys/load.js";
import { MakeKey } from "../keys/make.js";
import { forgetKey, identity } from "../state/identity.js";
import { IS_CLOSED } from "../state/site.js";
import { Link } from "../ui/links.js";
import { Page } from "../ui/page.js";
import { Action, Card, Copy } from "../ui/parts.js";

const PROMISE = "It signs in this page, is never sent or stored, and is forgotten when the page reloads.";

/** On a closed peer this stands in for every view, until a key is loaded. */
export function KeyView(): VNode {
  const me = identity.value;
  const locked = IS_CLOSED && me === undefined;
  return (
    <Page
      title={locked ? "This ledger needs a key" : "Your key"}
      lead={locked ? `Only registered accounts may read from this peer. Load your key. ${PROMISE}` : PROMISE}
    >
      {me !== undefined && (
        <Card title="Acting as">
          <div class="padded form" role="status">
            <p>
              <Link kind="account" id={me.account} full />
              <Copy text={me.account} what="the account’s id" />
            </p>
            <div class="row">
              <Action to="/new/transfer" icon="plus" text="New transaction" primary />
              <button type="button" class="button" onClick={forgetKey}>
                Forget the key
              </button>
            </div>
          </div>
        </Card>
      )}
      <div class="pair">
        <LoadKey />
        <MakeKey />
      </div>
    </Page>
  );
}
