import type { Logger } from '@openfeature/core';
import type { SpanHookOptions } from '../options.js';
import { spanSignal } from '../signals/span.js';
import { OpenTelemetryHook } from './open-telemetry-hook.js';

/** Records a span for each evaluation. */
export class SpanHook extends OpenTelemetryHook {
  constructor(options?: SpanHookOptions, logger?: Logger) {
    super('SpanHook', () => [spanSignal], options, logger);
  }
}
