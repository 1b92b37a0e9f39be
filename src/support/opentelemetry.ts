import {
  createNoopMeter,
  type Meter,
  type MeterProvider,
  metrics,
  trace,
  type Tracer,
  type TracerProvider,
} from '@opentelemetry/api';
import { name as SCOPE, version as VERSION } from '../../package.json';
import type { LoggerProviderLike } from '../options/types.js';

/** What this package uses of a logger. `enabled` is missing from older SDKs. */
export interface EventLogger {
  emit(logRecord: object): void;
  enabled?(options: object): boolean;
}

// The two logs APIs register their provider in separate globals. Reading both needs neither to be installed.
const API_GLOBAL = Symbol.for('opentelemetry.js.api.1');
const API_LOGS_GLOBAL = Symbol.for('io.opentelemetry.js.api.logs');
const API_LOGS_PROTOCOL = 1;

interface LogsGlobals {
  [API_GLOBAL]?: { logs?: LoggerProviderLike };
  [API_LOGS_GLOBAL]?: (protocol: number) => LoggerProviderLike;
}

function globalLoggerProvider(): LoggerProviderLike | undefined {
  const globals = globalThis as LogsGlobals;
  return globals[API_GLOBAL]?.logs ?? globals[API_LOGS_GLOBAL]?.(API_LOGS_PROTOCOL);
}

/** Hooks are often built before the app registers its providers, so the current one is looked up at each use. */
function follow<Provider, T>(
  current: () => Provider | undefined,
  derive: (provider: Provider) => T,
): () => T | undefined {
  let known: Provider | undefined;
  let derived: T | undefined;
  return () => {
    const provider = current();
    if (provider !== known) {
      derived = provider && derive(provider);
      known = provider;
    }
    return derived;
  };
}

export function followTracer(given?: TracerProvider): () => Tracer | undefined {
  return follow(
    () => given ?? trace.getTracerProvider(),
    (provider) => provider.getTracer(SCOPE, VERSION),
  );
}

/** Gives `undefined` while there is no logger provider. */
export function followLogger(given?: LoggerProviderLike): () => EventLogger | undefined {
  return follow(
    () => given ?? globalLoggerProvider(),
    (provider) => provider.getLogger(SCOPE, VERSION),
  );
}

const instrumentsByProvider = new WeakMap<MeterProvider, Map<unknown, unknown>>();

/**
 * Gives `undefined` while there is no meter provider. `create` runs once for each provider, however many hooks there
 * are: they write to the same instruments, so they must share the limits on labels too.
 */
export function followInstruments<T>(
  given: MeterProvider | undefined,
  create: (meter: Meter) => T,
): () => T | undefined {
  return follow(
    () => given ?? metrics.getMeterProvider(),
    (provider) => {
      const meter = provider.getMeter(SCOPE, VERSION);
      if (meter === createNoopMeter()) return undefined;
      const instruments = instrumentsByProvider.get(provider) ?? new Map<unknown, unknown>();
      instrumentsByProvider.set(provider, instruments);
      if (!instruments.has(create)) instruments.set(create, create(meter));
      return instruments.get(create) as T;
    },
  );
}
