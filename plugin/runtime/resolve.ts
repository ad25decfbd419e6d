import type { ResolveHook } from "node:module";

/** A plugin's `hifumi/…` is the package that runs it, wherever the plugin's file lies. */
export const resolve: ResolveHook = (specifier, context, next) =>
  next(specifier, specifier.startsWith("hifumi/") ? { ...context, parentURL: import.meta.url } : context);
