// Which copies of this package the app uses. Copies whose state has different versions cannot share it, and then count a
// request twice or not at all.
import type { FaultLogger, Guard } from './guard.js';
import { STATE_VERSION } from './shared-state.js';

/**
 * For the state version of each copy that the app uses, whether it has built a telemetry hook, or only a span processor.
 * All releases from 0.5.0 on read this, so neither its key nor its shape may ever change.
 */
type InUse = Map<number, boolean>;

const IN_USE = Symbol.for('openfeature-otel-hooks.in-use');

/** Marks the process once the preload entry has run, and the options of the hook that it builds. It has no version either. */
export const PRELOADED: unique symbol = Symbol.for('openfeature-otel-hooks.preloaded');

const TWO_VERSIONS =
  'another version of openfeature-otel-hooks is in use in this process, and the two cannot share their state, so ' +
  'requests may be counted twice or not at all. Find it with "npm ls openfeature-otel-hooks", and use one version.';

function inUse(): InUse {
  return ((globalThis as { [IN_USE]?: InUse })[IN_USE] ??= new Map());
}

export function noteUse(of: 'hook' | 'processor'): void {
  inUse().set(STATE_VERSION, of === 'hook' || hasHookOfThisVersion());
}

export function hasHookOfThisVersion(): boolean {
  return inUse().get(STATE_VERSION) === true;
}

/** Whether the app has built a telemetry hook, with any copy. The preload's hook is not the app's. */
export function appHasHook(): boolean {
  for (const hasHook of inUse().values()) if (hasHook) return true;
  return false;
}

let hasWarned = false;

/** Warns if a copy of another version is in use. This copy does so once, however many hooks it builds. */
export function warnOfOtherVersions(guard: Guard, logger: FaultLogger): void {
  if (hasWarned || inUse().size <= Number(inUse().has(STATE_VERSION))) return;
  hasWarned = true;
  guard.warn(TWO_VERSIONS, logger);
}
