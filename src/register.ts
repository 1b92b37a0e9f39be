// The preload entry. Every Node process may inherit it, npm too. So until the app loads OpenFeature, this loads nothing
// else and prints nothing.
import type * as main from './index.js';
import { onServerApi } from './sdks/openfeature.js';
import { appHasHook, PRELOADED } from './support/copies.js';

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
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new Error('it must be a JSON object');
  return options;
}

/** `undefined` if the options are wrong. They may have been about privacy, so the defaults do not stand in. */
function buildHook(): object | undefined {
  let step = 'loading the package';
  try {
    const { TelemetryHook } = require('openfeature-otel-hooks');
    step = `reading ${VARIABLE}`;
    return new TelemetryHook({ ...DEFAULTS, ...readOptions(), [PRELOADED]: true } as main.TelemetryHookOptions);
  } catch (error) {
    const [reason] = String((error as Error).message).split('\n');
    console.warn(`openfeature-otel-hooks/register records nothing, since ${step} failed: ${reason}`);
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
