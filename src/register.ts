// The preload entry. Every Node process may inherit it, npm too. So until the app loads OpenFeature, this loads nothing
// else and prints nothing.
import type * as main from './index.js';
import type { HookContext } from '@openfeature/core';
import { onServerApi } from './sdks/openfeature.js';
import { isObject } from './options/is-object.js';
import { appHasHook, PRELOADED } from './support/preload.js';

// It is built as CommonJS alone, which `--import` loads too.
declare const require: (name: 'openfeature-otel-hooks') => typeof main;
declare const process: { env: Record<string, string | undefined> };

const VARIABLE = 'OPENFEATURE_OTEL_OPTIONS';
/** The services' owners have not reviewed these, so no targeting key and no error text leaves. */
const DEFAULTS: main.TelemetryHookOptions = { signals: ['spanAttribute', 'metrics'], requests: true };

function readOptions(): object {
  let options: unknown;
  try {
    options = JSON.parse(process.env[VARIABLE]?.trim() || '{}');
  } catch {
    // The parser's own message would quote the variable.
  }
  if (!isObject(options)) throw new Error('it must be a JSON object');
  const { requests } = options;
  return {
    ...withRegExps(options, 'redactValues', 'valueAsVariant'),
    ...(isObject(requests) && { requests: withRegExps(requests, 'flags') }),
  };
}

/** JSON has no RegExp, so `"/^secret-/i"` stands for one in the options that take them. */
function withRegExps(options: Record<string, unknown>, ...names: string[]): object {
  function revive(item: unknown): unknown {
    const [, source, flags] = (typeof item === 'string' && /^\/(.+)\/([dgimsuvy]*)$/s.exec(item)) || [];
    return source === undefined ? item : new RegExp(source, flags);
  }
  const lists = Object.entries(options).filter(([name, list]) => names.includes(name) && Array.isArray(list));
  return { ...options, ...Object.fromEntries(lists.map(([name, list]) => [name, (list as unknown[]).map(revive)])) };
}

function warn(reason: string): void {
  console.warn(`openfeature-otel-hooks/register records nothing, since ${reason}`);
}

/** The app did not install this package, so npm has not checked its SDK. One before 1.19 gives a hook no data of its own. */
function idleOnOldSdk(hook: main.TelemetryHook): object {
  let hasWarned = false;
  for (const name of ['before', 'error', 'finally'] as const) {
    const stage = hook[name].bind(hook) as (hookContext: HookContext, ...more: unknown[]) => void;
    hook[name] = (hookContext: HookContext, ...more: unknown[]) => {
      if (hookContext.hookData) return stage(hookContext, ...more);
      if (!hasWarned) warn('it needs @openfeature/server-sdk 1.19 or later.');
      hasWarned = true;
    };
  }
  return hook;
}

/** `undefined` if the options are wrong. They may have been about privacy, so the defaults do not stand in. */
function buildHook(): object | undefined {
  let step = 'loading the package';
  try {
    const { TelemetryHook } = require('openfeature-otel-hooks');
    step = `reading ${VARIABLE}`;
    const options = { ...DEFAULTS, ...readOptions(), [PRELOADED]: true };
    return idleOnOldSdk(new TelemetryHook(options as main.TelemetryHookOptions));
  } catch (error) {
    const [reason] = String((error as Error).message).split('\n');
    warn(`${step} failed: ${reason}`);
    return undefined;
  }
}

const globals = globalThis as { [PRELOADED]?: boolean };
const isDisabled = process.env.OTEL_SDK_DISABLED?.trim().toLowerCase() === 'true';

if (!isDisabled && !globals[PRELOADED]) {
  globals[PRELOADED] = true;
  onServerApi((api) => {
    const hook = appHasHook() ? undefined : buildHook();
    if (!hook) return;
    // Each client asks for the hooks at each evaluation. Unlike `addHooks`, this outlives `clearHooks`.
    const getHooks = api.getHooks.bind(api);
    api.getHooks = () => {
      const ofApp = getHooks().filter((other) => other !== hook);
      return appHasHook() ? ofApp : [hook, ...ofApp];
    };
  });
}
