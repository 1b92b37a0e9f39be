// OpenTelemetry's tracer, logger and meter providers: the one that the user has given, or else the global one. Hooks are
// often built before the app registers its providers, so the current one is looked up at each use.
import {
  createNoopMeter,
  type Meter,
  type MeterProvider,
  type MetricOptions,
  metrics,
  type ProxyTracerProvider,
  trace,
  type Tracer,
  type TracerProvider,
  ValueType,
} from '@opentelemetry/api';
import { name as packageName, version as VERSION } from '../../package.json';
import type { LoggerProviderLike } from '../options/types.js';
import { follow, getOrCreate } from '../support/memo.js';
import { perProcess } from '../support/shared-state.js';
import { registry } from './otel-registry.js';
import { isSdkMeter, lengthenLogQueues } from './sdk-internals.js';

/** The instrumentation scope of all that this package emits. */
export const SCOPE: string = packageName;

const API_LOGS = Symbol.for('io.opentelemetry.js.api.logs');
const API_LOGS_PROTOCOL = 1;

/** What this package uses of a logger. `enabled` is missing from older SDKs. */
export interface EventLogger {
  emit(logRecord: object): void;
  enabled?(options: object): boolean;
}

export function globalTracerProvider(): TracerProvider {
  return registry()?.trace ?? trace.getTracerProvider();
}

/** The two logs APIs register their provider in separate globals. Reading both needs neither to be installed. */
export function globalLoggerProvider(): LoggerProviderLike | undefined {
  const globals = globalThis as { [API_LOGS]?: (protocol: number) => LoggerProviderLike };
  return registry()?.logs ?? globals[API_LOGS]?.(API_LOGS_PROTOCOL);
}

/** Gives the SDK's own tracer provider, which may be behind the API's proxy, and `undefined` until an SDK starts. */
export function followTracerProvider(given?: TracerProvider): () => TracerProvider | undefined {
  const current = (): TracerProvider & Partial<ProxyTracerProvider> => given ?? globalTracerProvider();
  const hasStarted = (): boolean => !current().getDelegateTracer || current().getDelegateTracer?.(SCOPE) !== undefined;
  return follow(
    () => current().getDelegate?.() ?? current(),
    (provider) => (hasStarted() ? provider : undefined),
  );
}

export function followTracer(given?: TracerProvider): () => Tracer | undefined {
  return follow(
    () => given ?? globalTracerProvider(),
    (provider) => provider.getTracer(SCOPE, VERSION),
  );
}

/** Gives `undefined` while there is no logger provider. */
export function followLogger(given?: LoggerProviderLike, hasBursts = true): () => EventLogger | undefined {
  return follow(
    () => given ?? globalLoggerProvider(),
    (provider) => {
      if (hasBursts) lengthenLogQueues(provider);
      return provider.getLogger(SCOPE, VERSION);
    },
  );
}

const states = /* @__PURE__ */ perProcess('providers', () => new WeakMap<object, Map<string, unknown>>());

/** State that lasts as long as an OpenTelemetry provider. All hooks write to that provider, so they share the limits. */
export function perProvider<T>(provider: object, name: string, create: () => T): T {
  const byName = getOrCreate(states(), provider, () => new Map<string, unknown>());
  return getOrCreate(byName, name, create) as T;
}

/** Gives `undefined` while there is no meter provider. `create` runs once for each provider and name. */
export function followInstruments<T>(
  given: MeterProvider | undefined,
  name: string,
  create: (meter: Meter, provider: MeterProvider) => T,
): () => T | undefined {
  return follow(
    () => given ?? registry()?.metrics ?? metrics.getMeterProvider(),
    (provider) => {
      const meter = provider.getMeter(SCOPE, VERSION);
      return meter === createNoopMeter() ? undefined : perProvider(provider, name, () => create(meter, provider));
    },
  );
}

/** The options of an instrument that holds whole numbers. Deno's meter refuses to be told so. */
export function wholeNumbers(meter: Meter, description: string): MetricOptions {
  return isSdkMeter(meter) ? { description, valueType: ValueType.INT } : { description };
}
