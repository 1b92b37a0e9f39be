import type { Logger } from '@openfeature/core';
import type { SpanEventHookOptions } from '../options/types.js';
import { spanEventSignal } from '../signals/traces/span-event.js';
import { BuiltInHook } from './built-in-hook.js';

/** Adds an event to the active span for each evaluation. */
export class SpanEventHook extends BuiltInHook {
  constructor(options?: SpanEventHookOptions, logger?: Logger) {
    super(options, logger, { name: 'SpanEventHook', pickSignals: () => [spanEventSignal] });
  }
}
