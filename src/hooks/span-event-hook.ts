import type { Logger } from '@openfeature/core';
import type { SpanEventHookOptions } from '../options/types.js';
import { spanEventSignal } from '../signals/traces/span-event.js';
import { OpenTelemetryHook } from './open-telemetry-hook.js';

/** Adds an event to the active span for each evaluation. */
export class SpanEventHook extends OpenTelemetryHook {
  constructor(options?: SpanEventHookOptions, logger?: Logger) {
    super('SpanEventHook', () => [spanEventSignal], options, logger);
  }
}
