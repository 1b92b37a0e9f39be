import type { EvaluationDetails, FlagValue, HookContext } from '@openfeature/core';
import { toCode } from '../support/text.js';

/** A provider gives these when it has no value to serve. The last is that of the SDKs' stand-in provider. */
const REASONS_WITHOUT_VALUE: unknown[] = ['disabled', 'default', 'no_op'];

/** Whether an evaluation that did not fail only gave the caller's default back. That can be any text of the app's. */
export function isFallback({ defaultValue }: HookContext, { value, reason }: EvaluationDetails<FlagValue>): boolean {
  return Object.is(value, defaultValue) && REASONS_WITHOUT_VALUE.includes(toCode(reason));
}
