// All that this package knows of the private fields of OpenTelemetry's own SDK, from 2.0 to 3.1. Each function first
// checks that it has that SDK before it. test/behaviour/sdk-internals.test.ts fails on a version that renames a field.
import type { Meter, Span } from '@opentelemetry/api';

interface SdkSpan {
  events?: unknown[];
  _spanLimits?: { eventCountLimit?: number };
}

export function isSdkSpan(span: Span): boolean {
  return (span as SdkSpan)._spanLimits !== undefined && Array.isArray((span as SdkSpan).events);
}

/** How many more events the span takes before it evicts one. */
export function roomForEvents(span: Span): number {
  const { _spanLimits, events } = span as SdkSpan;
  return (_spanLimits?.eventCountLimit ?? Infinity) - (events?.length ?? 0);
}

export function isSdkMeter(meter: Meter): boolean {
  return '_meterSharedState' in meter;
}
