// All that this package knows of the private fields of OpenTelemetry's own SDK, from 2.0 to 3.1. Each function first
// checks that it has that SDK before it. test/behaviour/sdk-internals.test.ts fails on a version that renames a field.
import type { Attributes, Counter, Histogram, Meter, Span, TracerProvider } from '@opentelemetry/api';
import { perProcess } from '../support/shared-state.js';

interface SdkSpan {
  events?: unknown[];
  attributes?: object;
  _spanLimits?: { eventCountLimit?: number; attributeCountLimit?: number };
}

export function isSdkSpan(span: Span): boolean {
  return (span as SdkSpan)._spanLimits !== undefined && Array.isArray((span as SdkSpan).events);
}

/** How many more events the span takes before it evicts one. */
export function roomForEvents(span: Span): number {
  const { _spanLimits, events } = span as SdkSpan;
  return (_spanLimits?.eventCountLimit ?? Infinity) - (events?.length ?? 0);
}

/** How many more attributes the span takes before it refuses one. */
export function roomForAttributes(span: Span): number {
  const { _spanLimits, attributes = {} } = span as SdkSpan;
  return (_spanLimits?.attributeCountLimit ?? Infinity) - Object.keys(attributes).length;
}

export function isSdkMeter(meter: Meter): boolean {
  return '_meterSharedState' in meter;
}

export const DEFAULT_SERIES_LIMIT = 2000;
/** Whatever the SDK allows, since each series takes memory in this package too. */
const MAX_SERIES_LIMIT = 100_000;

interface Storage {
  _aggregationCardinalityLimit?: number;
  _backingStorages?: Storage[];
}

/** How many series an instrument takes between two collections, under each of its Views or readers. */
export function seriesLimitsOf(instrument: Histogram | Counter): number[] {
  const storage = (instrument as { _writableMetricStorage?: Storage })._writableMetricStorage ?? {};
  const limits = (storage._backingStorages ?? [storage]).map((one) => one._aggregationCardinalityLimit);
  return limits.map((limit = DEFAULT_SERIES_LIMIT) => Math.min(limit, MAX_SERIES_LIMIT));
}

/** The SDK's `SamplingDecision`. */
const NOT_RECORD = 0;
const RECORD = 1;

interface Sampler {
  shouldSample(...span: unknown[]): { decision: number; attributes?: Attributes };
}

const wrappedSamplers = /* @__PURE__ */ perProcess('samplers', () => new WeakSet<Sampler>());

/**
 * Turns each "do not record" of the sampler, which all tracers of a provider share, into "record, and do not export",
 * for as long as `isWanted` says so. Such a span starts with the attributes in `mark`.
 * Returns false if the provider has no such sampler that can be changed.
 */
export function recordUnsampled(
  provider: TracerProvider,
  scope: string,
  mark: Attributes,
  isWanted: () => boolean,
): boolean {
  const samplerOf = (version: string): Sampler | undefined =>
    (provider.getTracer(scope, version) as { _sampler?: Sampler })._sampler;
  const sampler = samplerOf('1');
  // Given `sampler: undefined`, SDK 2.0 builds one for each tracer.
  if (typeof sampler?.shouldSample !== 'function' || sampler !== samplerOf('2')) return false;
  if (wrappedSamplers().has(sampler)) return true;
  const shouldSample = sampler.shouldSample.bind(sampler);
  const isWrapped = Reflect.set(sampler, 'shouldSample', (...span: unknown[]) => {
    const result = shouldSample(...span);
    if (result.decision !== NOT_RECORD || !isWanted()) return result;
    return { ...result, decision: RECORD, attributes: result.attributes ? { ...result.attributes, ...mark } : mark };
  });
  if (isWrapped) wrappedSamplers().add(sampler);
  return isWrapped;
}

/** A provider's processors. No public call adds one to an SDK that is running. */
export interface ProcessorList {
  processors: readonly object[];
  addFirst(processor: object): void;
}

/** `undefined` for a tracer provider of any other SDK. */
export function spanProcessorsOf(provider: object): ProcessorList | undefined {
  return listIn((provider as { _activeSpanProcessor?: Holder })._activeSpanProcessor, '_spanProcessors');
}

type SpanProcessor = Record<string, ((span: object, parentContext?: unknown) => void) | undefined>;

/** Has a provider with a list of span processors show some spans to only one. `takerOf` gives none for the other spans. */
export function divertSpans(provider: object, takerOf: (span: object) => object | undefined): void {
  const all = (provider as { _activeSpanProcessor: SpanProcessor })._activeSpanProcessor;
  const undiverted: SpanProcessor = {};
  for (const name of ['onStart', 'onEnding', 'onEnd']) {
    undiverted[name] = all[name]?.bind(all);
    all[name] = (span, parentContext) => ((takerOf(span) ?? undiverted) as SpanProcessor)[name]?.(span, parentContext);
  }
}

/** `undefined` for a logger provider of any other SDK. */
export function logProcessorsOf(provider: object): ProcessorList | undefined {
  const state = (provider as { _sharedState?: { activeProcessor?: Holder; processors?: unknown[] } })._sharedState;
  // A provider that was given no processors has no list. It exports nothing, so there is nothing to add to.
  if (state?.processors?.length === 0) return { processors: [], addFirst() {} };
  return listIn(state?.activeProcessor, 'processors');
}

type Holder = Record<string, unknown>;

function listIn(holder: Holder | undefined, field: string): ProcessorList | undefined {
  const processors = holder?.[field];
  if (!holder || !Array.isArray(processors)) return undefined;
  return {
    processors,
    addFirst(processor) {
      // A new array: the old one is the user's own, and the SDK may be in the middle of a loop over it.
      holder[field] = [processor, ...processors];
    },
  };
}
