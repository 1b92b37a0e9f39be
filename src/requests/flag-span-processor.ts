import {
  type Attributes,
  type Context,
  type HrTime,
  type Span,
  type SpanKind,
  type SpanStatus,
  SpanStatusCode,
} from '@opentelemetry/api';
import { ERROR_TYPE, KEY, OTHER, REQUEST_DURATION, VALUE, VARIANT } from '../names.js';
import type { FlagSpanProcessorOptions } from '../options/types.js';
import { flagKeys, names, TELEMETRY_RULES, validate } from '../options/validate.js';
import { toLabel } from '../limits/label-limits.js';
import { type EndedRequest, RequestDuration } from './request-duration.js';
import { type Flags, spanFlags } from './flags.js';
import { assignRequest, isRequest } from './request.js';
import { Guard } from '../support/guard.js';
import { followInstruments } from '../support/opentelemetry.js';
import { diagLogger } from '../support/registered.js';
import { matchesAny } from '../support/text.js';

const OWNER = 'FlagSpanProcessor';

/** What the processor reads of an SDK's span. It is spelled out so that no SDK has to be installed. */
interface EndedSpan {
  readonly attributes: Attributes;
  readonly duration: HrTime;
  readonly status: SpanStatus;
}

/** Finds the request of any span, and records `feature_flag.request.duration` when a request ends. It never throws. */
export class FlagSpanProcessor {
  private readonly guard = new Guard(OWNER);
  private readonly flags: (string | RegExp)[] | undefined;
  private readonly spanAttributes: string[];
  private readonly currentHistogram: () => RequestDuration | undefined;

  constructor(options: FlagSpanProcessorOptions = {}) {
    validate(OWNER, options, { meterProvider: TELEMETRY_RULES.meterProvider, flags: flagKeys, spanAttributes: names });
    this.flags = options.flags && [...options.flags];
    this.spanAttributes = (options.spanAttributes ?? []).filter(
      (name) => ![KEY, VARIANT, VALUE, ERROR_TYPE].includes(name),
    );
    this.currentHistogram = followInstruments(
      options.meterProvider,
      REQUEST_DURATION,
      (meter, provider) => new RequestDuration(meter, provider),
    );
  }

  onStart(span: Span & { readonly kind: SpanKind }, parentContext: Context): void {
    this.guard.attempt('finding the request', diagLogger, () => assignRequest(span, span.kind, parentContext));
  }

  onEnd(span: EndedSpan): void {
    this.guard.attempt('recording the request', diagLogger, () => {
      const flags = spanFlags.find(span);
      const histogram = flags && isRequest(span) ? this.currentHistogram() : undefined;
      if (!flags || !histogram) return;
      const request = this.describe(span, flags);
      for (const [key, variant] of flags.variants) {
        if (!this.flags || matchesAny(this.flags, key)) histogram.record(request, key, variant);
      }
    });
  }

  async forceFlush(): Promise<void> {}

  async shutdown(): Promise<void> {}

  private describe({ attributes, duration, status }: EndedSpan, flags: Flags): EndedRequest {
    // A flag's own attribute may hold its value, which must not become a label.
    const extraNames = this.spanAttributes.filter((name) => !flags.read().some((flag) => flag.name === name));
    return {
      seconds: duration[0] + duration[1] / 1e9,
      errorType: status.code === SpanStatusCode.ERROR ? toLabel(attributes[ERROR_TYPE]) || OTHER : undefined,
      extras: extraNames.map((name) => [name, toLabel(attributes[name])]),
    };
  }
}
