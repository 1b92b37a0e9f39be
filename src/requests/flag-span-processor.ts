import { type Context, type Span, type SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { toLabel } from '../limits/label-limits.js';
import { ERROR_TYPE, KEY, OTHER, REQUEST_DURATION, VALUE, VARIANT } from '../names.js';
import type { EndedSpan, FlagSpanProcessorOptions } from '../options/types.js';
import { SPAN_PROCESSOR_RULES, validate } from '../options/validate.js';
import { type FaultLogger, Guard } from '../support/guard.js';
import { followInstruments } from '../sdks/opentelemetry.js';
import { diagLogger } from '../sdks/registered.js';
import { matchesAny } from '../support/text.js';
import { ownProcessors } from './own-processors.js';
import { outlastingCall, startOnPage } from './page/rules.js';
import { type EndedRequest, RequestDuration } from './request-duration.js';
import { assignRequest, outerRequest, type Request, requests } from './request.js';

const OWNER = 'FlagSpanProcessor';

/** Finds the request of any span, and records `feature_flag.request.duration` when a request ends. It never throws. */
export class FlagSpanProcessor {
  readonly #guard: Guard;
  readonly #flags: (string | RegExp)[] | undefined;
  readonly #spanAttributes: string[];
  readonly #callbacks: Pick<FlagSpanProcessorOptions, 'isError' | 'ignore'>;
  readonly #currentHistogram: () => RequestDuration | undefined;
  /** The requests with a span of which `isError` has said yes. */
  readonly #failed = new WeakSet<Request>();

  /** @param logger where faults go, in place of OpenTelemetry's `diag` */
  constructor(options: FlagSpanProcessorOptions = {}, logger?: FaultLogger) {
    validate(OWNER, options, SPAN_PROCESSOR_RULES);
    this.#guard = new Guard(OWNER, logger);
    ownProcessors().set(this, options);
    this.#flags = options.flags && [...options.flags];
    this.#spanAttributes = (options.spanAttributes ?? []).filter(
      (name) => ![KEY, VARIANT, VALUE, ERROR_TYPE].includes(name),
    );
    this.#callbacks = { isError: options.isError, ignore: options.ignore };
    this.#currentHistogram = followInstruments(
      options.meterProvider,
      REQUEST_DURATION,
      (meter, provider) => new RequestDuration(meter, provider),
    );
  }

  onStart(span: Span & { readonly kind: SpanKind }, parentContext: Context): void {
    this.#guard.attempt('finding the request', diagLogger, () => {
      const known = requests.find(span);
      const outer = outerRequest(span, parentContext);
      const request = known ?? assignRequest(span, outer);
      if (!known) startOnPage(span, request, outer);
      request.measuredBy = this;
    });
  }

  onEnd(span: EndedSpan): void {
    this.#guard.attempt('recording the request', diagLogger, () => {
      const request = requests.find(span);
      if (!request) return;
      const ended = request.endsWith(span) ? request : outlastingCall(span, request);
      if (this.#ask('isError', span)) this.#failed.add(ended ?? request);
      if (ended && ended.measured.size > 0 && !this.#ask('ignore', span)) this.#record(ended, span);
    });
  }

  async forceFlush(): Promise<void> {}

  async shutdown(): Promise<void> {}

  #ask(name: 'isError' | 'ignore', span: EndedSpan): boolean {
    const callback = this.#callbacks[name];
    return callback !== undefined && this.#guard.runCallback(name, diagLogger, () => callback(span), Boolean) === true;
  }

  #record(request: Request, span: EndedSpan): void {
    const histogram = this.#currentHistogram();
    if (!histogram) return;
    const ended = this.#describe(request, span);
    for (const { key, variant } of request.measured.values()) {
      if (!this.#flags || matchesAny(this.#flags, key)) histogram.record(ended, key, variant);
    }
  }

  #describe(request: Request, { attributes, duration, status }: EndedSpan): EndedRequest {
    const failed = status.code === SpanStatusCode.ERROR || this.#failed.has(request);
    // A flag's own attribute may hold its value, which must not become a label.
    const extraNames = this.#spanAttributes.filter((name) => !request.flags.has(name));
    return {
      seconds: duration[0] + duration[1] / 1e9,
      errorType: failed ? toLabel(attributes[ERROR_TYPE]) || OTHER : undefined,
      extras: extraNames.map((name) => [name, toLabel(attributes[name])]),
    };
  }
}
