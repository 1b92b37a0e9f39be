import type { Logger } from '@openfeature/core';
import type { SpanAttributeHookOptions } from '../options/types.js';
import { spanAttributeSignal } from '../signals/traces/span-attribute.js';
import { OpenTelemetryHook } from './open-telemetry-hook.js';

/** Sets `flag.evaluation.<key>` on the request's span and the active one, which every backend can search and group by. */
export class SpanAttributeHook extends OpenTelemetryHook {
  constructor(options?: SpanAttributeHookOptions, logger?: Logger) {
    super('SpanAttributeHook', () => [spanAttributeSignal], options, logger);
  }
}
