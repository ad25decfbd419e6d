import { stringify } from "yaml";

// Every value is quoted, so that no reader takes text for a number, a boolean or more YAML.
const STYLE = {
  defaultStringType: "QUOTE_DOUBLE",
  defaultKeyType: "PLAIN",
  doubleQuotedAsJSON: true,
  aliasDuplicateObjects: false,
  lineWidth: 0,
} as const;

// YAML 1.1 readers, as in Compose and Kubernetes, refuse these or take them for line ends.
const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

export function formatYaml(documents: readonly object[]): string {
  const text = documents.map((document) => stringify(document, STYLE)).join("---\n");
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
