import { defineComponent, useId } from "vue";
import { Prose } from "./text.js";

export interface FieldLook {
  label: string;
  hint?: string | undefined;
  placeholder?: string | undefined;
  optional?: boolean | undefined;
  /** `secret` is several lines that are not shown. */
  kind?: "name" | "id" | "amount" | "json" | "password" | "secret" | undefined;
  /** Makes it a choice among these values, each with its words. */
  options?: Readonly<Record<string, string>> | undefined;
}

interface Props extends FieldLook {
  value: string;
  set: (value: string) => void;
  fault?: string | undefined;
  suggestions?: readonly string[] | undefined;
}

/** A labelled control, with its hint or its fault. */
export const Field = defineComponent(
  (props: Props) => {
    const id = useId();
    const onInput = ({ target }: Event): void => props.set((target as HTMLInputElement).value);
    return () => {
      const { label, hint, placeholder, optional, kind, options, value, fault, suggestions } = props;
      const common = {
        id,
        value,
        onInput,
        class: ["input", { code: kind === "id" || kind === "json" || kind === "secret", concealed: kind === "secret" }],
        "aria-invalid": fault !== undefined,
        "aria-describedby": (fault ?? hint) && `${id}-note`,
      };
      // Some browsers send what is typed to a spelling service, and store it to fill forms with.
      const typed = { ...common, placeholder, spellcheck: false, autocomplete: "off", autocapitalize: "off" };
      return (
        <div class="field">
          <label for={id}>
            {label}
            {optional && <span class="muted"> (optional)</span>}
          </label>
          {options !== undefined ? (
            <select {...common}>
              {Object.entries(options).map(([option, words]) => (
                <option value={option}>{words}</option>
              ))}
            </select>
          ) : kind === "json" || kind === "secret" ? (
            <textarea {...typed} rows={kind === "json" ? 4 : 2} />
          ) : (
            <input
              {...typed}
              type={kind === "password" ? "password" : "text"}
              inputmode={kind === "amount" ? "decimal" : undefined}
              list={suggestions && `${id}-list`}
            />
          )}
          {suggestions && (
            <datalist id={`${id}-list`}>
              {suggestions.map((suggestion) => (
                <option value={suggestion} />
              ))}
            </datalist>
          )}
          {(fault ?? hint) && (
            <p id={`${id}-note`} class={fault === undefined ? "hint" : "fault"}>
              {fault === undefined ? hint : <Prose text={fault} />}
            </p>
          )}
        </div>
      );
    };
  },
  { props: ["label", "hint", "placeholder", "optional", "kind", "options", "value", "set", "fault", "suggestions"] },
);
