import type { Logger } from '@openfeature/core';
import type { SpanHookOptions } from '../options/types.js';
import { spanSignal } from '../signals/traces/span.js';
import { OpenTelemetryHook } from './open-telemetry-hook.js';

/** Records a span for each evaluation. */
export class SpanHook extends OpenTelemetryHook {
  constructor(options?: SpanHookOptions, logger?: Logger) {
    super('SpanHook', () => [spanSignal], options, logger);
  }
}
