// What JSX compiles to. Vue's own runtime hands a lone child on as it is, and so would print `{no && …}` as "false".
import { type Component, Fragment, h, type VNode } from "vue";

function jsx(type: string | Component, { children, ...props }: { children?: VNode | VNode[] }, key?: string): VNode {
  const list = children === undefined || Array.isArray(children) ? children : [children];
  const isElement = typeof type === "string" || (type as unknown) === Fragment;
  return h(type as Component, { ...props, key }, isElement || list === undefined ? list : () => list);
}

export { Fragment, jsx, jsx as jsxs };
