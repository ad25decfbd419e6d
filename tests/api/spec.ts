import { Ajv2020 } from "ajv/dist/2020.js";
import { expect } from "vitest";

/** Holds values to the schemas of an OpenAPI document. */
export function validator(components) {
  const ajv = new Ajv2020({ strict: false, validateFormats: false, inlineRefs: false, code: { optimize: false } });
  ajv.addSchema({ components }, "spec");
  const compiled = new Map();
  return (schema, value) => {
    const text = JSON.stringify(schema).replaceAll('"#/components', '"spec#/components');
    if (!compiled.has(text)) compiled.set(text, ajv.compile(JSON.parse(text)));
    const validate = compiled.get(text);
    return validate(value) ? null : ajv.errorsText(validate.errors);
  };
}

/** A `fetch` that fails the test unless the reply is one that the peer's own `/openapi.json` promises. */
export async function checkedApi(url: string) {
  const spec = await (await fetch(`${url}/openapi.json`)).json();
  const faultOf = validator(spec.components);
  const templates = Object.keys(spec.paths).sort((a, b) => b.length - a.length);
  const answered = new Set<string>();
  async function request(path: string, init?: RequestInit) {
    const response = await fetch(url + path, init);
    const text = await response.text();
    const body = JSON.parse(text);
    const template = templates.find((it) => new RegExp(`^${it.replace(/{\w+}/g, "[^?]+")}(\\?|$)`).test(path));
    const operation = spec.paths[template][(init?.method ?? "GET").toLowerCase()];
    const promised = operation.responses[response.status]?.content[response.headers.get("content-type")];
    expect(promised, `${path} gave ${response.status}: ${text}`).toBeDefined();
    expect(faultOf(promised.schema, body), `${path} gave ${text}`).toBeNull();
    if (response.ok) answered.add(operation.operationId);
    return { status: response.status, body, text };
  }
  return { spec, request, answered };
}
