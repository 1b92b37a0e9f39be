import type { Logger } from '@openfeature/core';
import type { EventHookOptions } from '../options/types.js';
import { logEventSignal } from '../signals/logs/log-event.js';
import { OpenTelemetryHook } from './open-telemetry-hook.js';

/** Emits a log event, tied to the active trace, for each evaluation. */
export class EventHook extends OpenTelemetryHook {
  constructor(options?: EventHookOptions, logger?: Logger) {
    super('EventHook', () => [logEventSignal], options, logger);
  }
}
