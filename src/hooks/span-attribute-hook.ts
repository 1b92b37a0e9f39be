import type { Logger } from '@openfeature/core';
import type { SpanAttributeHookOptions } from '../options/types.js';
import { spanAttributeSignal } from '../signals/traces/span-attribute.js';
import { BuiltInHook } from './built-in-hook.js';

/** Sets `flag.evaluation.<key>` on the request's span and the active one, which every backend can search and group by. */
export class SpanAttributeHook extends BuiltInHook {
  constructor(options?: SpanAttributeHookOptions, logger?: Logger) {
    super(options, logger, { name: 'SpanAttributeHook', pickSignals: () => [spanAttributeSignal] });
  }
}
