import type { Logger } from '@openfeature/core';
import type { SpanHookOptions } from '../options/types.js';
import { spanSignal } from '../signals/traces/span.js';
import { BuiltInHook } from './built-in-hook.js';

/** Records a span for each evaluation. */
export class SpanHook extends BuiltInHook {
  constructor(options?: SpanHookOptions, logger?: Logger) {
    super(options, logger, { name: 'SpanHook', pickSignals: () => [spanSignal] });
  }
}
