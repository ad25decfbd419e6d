// The first stage of the `toml` package, which alone knows where a key stands.
declare module "toml/lib/parser.js" {
  export type Node = { readonly offset: number } & (
    | { readonly type: "ObjectPath" | "ArrayPath"; readonly value: readonly string[] }
    | { readonly type: "Assign" | "InlineTableValue"; readonly key: readonly string[]; readonly value: Node }
    | { readonly type: "InlineTable" | "Array"; readonly value: readonly Node[] }
    | { readonly type: "String" | "Integer" | "Float" | "Boolean" }
  );
  const parser: { parse(text: string): Node[] };
  export default parser;
}
