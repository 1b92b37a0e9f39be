// The preload entry gives way to a hook that the app builds itself, with any copy of this release.
import { perProcess } from './shared-state.js';

/** Marks the process once the preload entry has run, and the options of the hook that it builds. */
export const PRELOADED: unique symbol = Symbol.for('openfeature-otel-hooks.preloaded');

const app = /* @__PURE__ */ perProcess('app', () => ({ hasHook: false }));

export function noteHookOfApp(): void {
  app().hasHook = true;
}

export const appHasHook = (): boolean => app().hasHook;
