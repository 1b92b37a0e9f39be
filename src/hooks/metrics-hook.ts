import type { Logger } from '@openfeature/core';
import type { MetricsHookOptions } from '../options/types.js';
import { metricsSignal } from '../signals/metrics/evaluations.js';
import { BuiltInHook } from './built-in-hook.js';

/** Counts and times evaluations. */
export class MetricsHook extends BuiltInHook {
  constructor(options?: MetricsHookOptions, logger?: Logger) {
    super(options, logger, { name: 'MetricsHook', pickSignals: () => [metricsSignal] });
  }
}
