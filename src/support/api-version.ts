import { metrics, propagation, trace } from '@opentelemetry/api';
import { API_GLOBAL } from './opentelemetry.js';

type Globals = Record<symbol, { version?: string; trace?: unknown; metrics?: unknown } | undefined>;

let ownVersion: string | undefined;

/** Says what is wrong if the app's API ignores the registered providers, as it does when its minor version is higher. */
export function apiMismatch(): string | undefined {
  const registered = (globalThis as Globals)[API_GLOBAL];
  const ignoresTraces = registered?.trace && registered.trace !== trace.getTracerProvider();
  const ignoresMetrics = registered?.metrics && registered.metrics !== metrics.getMeterProvider();
  if (!ignoresTraces && !ignoresMetrics) return undefined;
  return (
    `the app has @opentelemetry/api ${(ownVersion ??= readOwnVersion())}, which ignores the providers that version ` +
    `${registered.version} registered, so spans and metrics get no flags. Install the registered version.`
  );
}

/** The API exports no version, but writes it into an empty registry. The real one is back before other code can run. */
function readOwnVersion(): string | undefined {
  const globals = globalThis as Globals;
  const registered = globals[API_GLOBAL];
  try {
    globals[API_GLOBAL] = undefined;
    propagation.setGlobalPropagator({ inject() {}, extract: (context) => context, fields: () => [] });
    return (globalThis as Globals)[API_GLOBAL]?.version;
  } finally {
    globals[API_GLOBAL] = registered;
  }
}
