import type { Logger } from '@openfeature/core';
import type { EventHookOptions } from '../options/types.js';
import { logEventSignal } from '../signals/logs/log-event.js';
import { BuiltInHook } from './built-in-hook.js';

/** Emits a log event, tied to the active trace, for each evaluation. */
export class EventHook extends BuiltInHook {
  constructor(options?: EventHookOptions, logger?: Logger) {
    super(options, logger, { name: 'EventHook', pickSignals: () => [logEventSignal] });
  }
}
