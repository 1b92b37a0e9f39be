import type { Logger } from '@openfeature/core';
import type { MetricsHookOptions } from '../options/types.js';
import { metricsSignal } from '../signals/metrics/evaluations.js';
import { OpenTelemetryHook } from './open-telemetry-hook.js';

/** Counts and times evaluations. */
export class MetricsHook extends OpenTelemetryHook {
  constructor(options?: MetricsHookOptions, logger?: Logger) {
    super('MetricsHook', () => [metricsSignal], options, logger);
  }
}
