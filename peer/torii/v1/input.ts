// Checks a request against its route's declaration.
import type { IncomingMessage } from "node:http";
import { z } from "zod";
import { decodeTextFile, type JsonValue, parseJson, quote, ValueError } from "../../../data-model/index.js";
import { suggest } from "../../../files/suggest.js";
import { isJson } from "../http/buffers.js";
import { problem, Refused } from "../http/replies.js";
import type { Match } from "./match.js";
import { badBody, badParameter } from "./problems.js";
import type { BodyDeclaration, Call, Shape } from "./route.js";

type Values = Record<string, unknown>;

function isOtherType(issue: z.core.$ZodIssue | undefined): boolean {
  return issue?.code === "invalid_type" && issue.path.length === 0;
}

function describe([first]: readonly z.core.$ZodIssue[], above: readonly PropertyKey[] = []): string {
  const issue = first as z.core.$ZodIssue;
  const path = [...above, ...issue.path];
  if (issue.code === "invalid_union" && issue.errors.length > 0) {
    // The alternative that was read furthest is the one that was meant.
    const depth = (issues: readonly z.core.$ZodIssue[]): number =>
      isOtherType(issues[0]) ? -Number.MAX_VALUE : (issues[0]?.path.length ?? 0) - issues.length;
    return describe(issue.errors.toSorted((a, b) => depth(b) - depth(a))[0] ?? [], path);
  }
  const unknown = issue.code === "unrecognized_keys" ? issue.keys[0] : undefined;
  const error = new ValueError(unknown === undefined ? issue.message : `Unknown field ${quote(unknown)}`);
  for (const step of path.toReversed()) error.within(typeof step === "number" ? step : String(step));
  return error.message;
}

function takesMany(schema: z.ZodType): boolean {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return takesMany(schema.unwrap() as z.ZodType);
  return schema instanceof z.ZodArray;
}

export function checked(shape: Shape, occurrences: (name: string) => readonly string[]): Values {
  const values: Values = {};
  for (const [name, schema] of Object.entries(shape)) {
    const given = occurrences(name);
    const many = takesMany(schema);
    if (given.length > 1 && !many) throw badParameter(name, "It is given more than once");
    const result = schema.safeParse(many && given.length > 0 ? given : given[0]);
    if (!result.success) throw badParameter(name, given.length === 0 ? "It is missing" : describe(result.error.issues));
    values[name] = result.data;
  }
  return values;
}

function shownName(name: string): string {
  return quote(name, 60).slice(1, -1);
}

export function unknownParameter(name: string, known: readonly string[]): Refused {
  const likely = suggest(name, known);
  const takes = `This route takes ${known.join(", ") || "no other parameters"}`;
  return badParameter(shownName(name), likely === undefined ? takes : `${takes}. Did you mean ${likely}?`);
}

function unescaped(name: string, text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw badParameter(name, "Its percent-escapes are not UTF-8. Write % itself as %25");
  }
}

// Not `URLSearchParams`, which turns a broken escape into other text without a word.
function queryIn(url: string, shape: Shape): Values {
  const start = url.indexOf("?");
  const given = new Map<string, string[]>(Object.keys(shape).map((name) => [name, []]));
  for (const pair of start < 0 ? [] : url.slice(start + 1).split("&")) {
    if (pair === "") continue;
    const [key = "", ...value] = pair.replaceAll("+", " ").split("=");
    const name = unescaped(shownName(key), key);
    const values = given.get(name);
    if (values === undefined) throw unknownParameter(name, [...given.keys()]);
    values.push(unescaped(name, value.join("=")));
  }
  return checked(shape, (name) => given.get(name) ?? []);
}

export function parametersOf(match: Match, request: IncomingMessage): Pick<Call, "params" | "query" | "headers"> {
  const { params = {}, query = {}, headers = {} } = match.route;
  return {
    params: checked(params, (name) => [unescaped(name, match.params[name] ?? "")]),
    query: query === "ignored" ? {} : queryIn(request.url ?? "", query),
    headers: checked(headers, (name) => request.headersDistinct[name] ?? []),
  };
}

function documentIn(bytes: Uint8Array): JsonValue {
  try {
    return parseJson(decodeTextFile(bytes));
  } catch (error) {
    throw error instanceof ValueError ? badBody(error.message) : error;
  }
}

export function checkedBody({ json, absent }: BodyDeclaration<unknown>, given: JsonValue | undefined): unknown {
  const document = given ?? absent ?? given;
  if (document === undefined) throw badBody("It is empty");
  const result = json.safeParse(document);
  if (!result.success) throw badBody(describe(result.error.issues));
  return result.data;
}

/** The bytes tell JSON from SCALE, since curl labels whatever it posts as a form. */
export function bodyOf(declaration: BodyDeclaration<unknown>, bytes: Uint8Array, jsonLimit: number): unknown {
  if (declaration.scale !== undefined && bytes.length > 0 && !isJson(bytes)) return bytes;
  if (bytes.length > jsonLimit) {
    throw new Refused(problem(413, `A JSON body may take ${jsonLimit} bytes. Send what is larger as SCALE`));
  }
  return checkedBody(declaration, bytes.length === 0 ? undefined : documentIn(bytes));
}
