import type { VNode, VNodeChild } from "vue";

export interface Column<T> {
  readonly title: string;
  readonly cell: (row: T) => VNodeChild;
  /** `tight` takes no more width than its content, on one line. `end` aligns as numbers do. */
  readonly layout?: "tight" | "end" | "tight end";
  /** In a narrow table, `bare` needs no label, and `line` has a line to itself. */
  readonly narrow?: "bare" | "line" | "bare line";
}

/** One with more than two columns turns into labelled lines where it is narrow. */
export function table<T>(columns: readonly Column<T>[], rows: readonly T[], keyOf: (row: T) => string): VNode {
  return (
    <table class={["live", { wide: columns.length > 2 }]}>
      <thead>
        <tr>
          {columns.map(({ title, layout }) => (
            <th scope="col" class={layout}>
              {title}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={keyOf(row)}>
            {columns.map(({ title, layout, narrow, cell }) => (
              <td class={[layout, narrow]}>
                <span class="cell-label">{title}</span>
                <div>{cell(row)}</div>
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
