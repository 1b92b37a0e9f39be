// The official SDK replaces an attribute that is set again. Deno's appends, and would fill the span's 128 places with
// rewrites, at the cost of the application's attributes. So on any other span, rewrites are rationed.
import type { AttributeValue, Span } from '@opentelemetry/api';
import { isSdkSpan } from '../sdks/sdk-internals.js';
import { isUnsampled } from '../support/inner.js';
import { perSpan } from '../support/shared-state.js';

const MAX_REWRITES_OF_ONE = 12;
const MAX_REWRITES = 40;

const writes = /* @__PURE__ */ perSpan('writes', () => ({
  byName: new Map<string, { json: string; rewrites: number }>(),
  rewrites: 0,
}));

export function setAttribute(span: Span, name: string, value: AttributeValue): void {
  if (isSdkSpan(span) || isUnsampled(span) || mayWrite(span, name, JSON.stringify(value)))
    span.setAttribute(name, value);
}

/** Off the official SDK, a count is written each time it doubles, and so is a lower bound. */
export function setCount(span: Span, name: string, count: number): void {
  if (isSdkSpan(span) || Number.isInteger(Math.log2(count))) setAttribute(span, name, count);
}

function mayWrite(span: Span, name: string, json: string): boolean {
  const state = writes.of(span);
  const last = state.byName.get(name);
  if (last && (last.json === json || last.rewrites >= MAX_REWRITES_OF_ONE || state.rewrites >= MAX_REWRITES))
    return false;
  if (last) state.rewrites++;
  state.byName.set(name, { json, rewrites: last ? last.rewrites + 1 : 0 });
  return true;
}
