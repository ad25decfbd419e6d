import type { Role as RoleValue } from "hifumi/client";
import type { VNode, VNodeChild } from "vue";
import { reader } from "../state/reader.js";
import { Growing } from "../ui/growing.js";
import { Link } from "../ui/links.js";
import { Paged } from "../ui/paged.js";
import { Card } from "../ui/parts.js";
import { type Column, table } from "../ui/table.js";
import { number } from "../words/format.js";
import { AccountList } from "./accounts.js";
import { listPage, nothing, type OneProps, onePage, PART } from "./frames.js";
import { permissionLines } from "./holdings.js";

const COLUMNS: readonly Column<RoleValue>[] = [
  { title: "Role", cell: ({ id }) => <Link kind="role" id={id} /> },
  { title: "Permissions", layout: "end", cell: ({ permissions }) => number(permissions.length) },
];

export function Roles(): VNode {
  return listPage(
    "role",
    "Each is a set of permissions that accounts can be granted.",
    <Card>
      <Paged
        of="roles"
        noun={["role"]}
        list={() => reader.value.roles()}
        show={(items) => table(COLUMNS, items, ({ id }) => id)}
        empty={nothing("role", "No roles")}
      />
    </Card>,
  );
}

function details({ id, permissions }: RoleValue): VNodeChild {
  return [
    <Card title="Permissions">
      {permissions.length === 0 ? (
        nothing("role", "No permissions")()
      ) : (
        <Growing items={permissions} show={permissionLines} />
      )}
    </Card>,
    <Card title="Granted to">
      <AccountList filter={{ role: id }} size={PART} />
    </Card>,
  ];
}

export function Role({ id }: OneProps): VNode {
  return onePage({ kind: "role", id, load: (signal) => reader.value.role(id, { signal }), show: details });
}
