import * as server from '@openfeature/server-sdk';
import * as web from '@openfeature/web-sdk';
import { EventHook, MetricsHook, SpanAttributeHook, SpanEventHook, SpanHook } from 'openfeature-otel-hooks';
import { afterEach, beforeEach } from 'vitest';
import { resetTelemetry } from './telemetry.js';

export const ALL_SIGNALS = ['spanEvent', 'event', 'span', 'spanAttribute', 'metrics'];
export const ON = { value: true, variant: 'on', reason: 'STATIC' };

export const everyHook = (options?, logger?) =>
  [SpanEventHook, EventHook, SpanHook, SpanAttributeHook, MetricsHook].map((Hook) => new Hook(options, logger));

/** A provider for either SDK. Each flag is a resolution, or a function of the context and key that returns or throws one. */
export function providerOf(flags, name = 'test') {
  const resolve = (key, _default, context) => {
    const flag = typeof flags === 'function' ? flags : Object.hasOwn(flags, key) && flags[key];
    if (!flag) throw new server.FlagNotFoundError(`no flag ${key}`);
    return typeof flag === 'function' ? flag(context, key) : flag;
  };
  return {
    metadata: { name },
    resolveBooleanEvaluation: resolve,
    resolveStringEvaluation: resolve,
    resolveNumberEvaluation: resolve,
    resolveObjectEvaluation: resolve,
  };
}

/** A flag whose provider throws. */
export const throwing = (thrown) => () => {
  throw thrown;
};

export function clientOf(flags, hooks, sdk = server) {
  sdk.OpenFeature.setProvider(providerOf(flags));
  sdk.OpenFeature.clearHooks().addHooks(...hooks);
  return sdk.OpenFeature.getClient();
}

export async function repeat(times, work) {
  for (let index = 0; index < times; index++) await work(index);
}

/** A logger that keeps its lines. */
export function memoryLogger() {
  const lines = [];
  const log = (level) => (message) => void lines.push([level, message]);
  return { lines, error: log('error'), warn: log('warn'), info: log('info'), debug: log('debug') };
}

beforeEach(resetTelemetry);
afterEach(async () => {
  for (const { OpenFeature } of [server, web]) {
    OpenFeature.clearHooks().clearHandlers();
    await OpenFeature.clearProviders();
    await OpenFeature.setContext({});
  }
});
