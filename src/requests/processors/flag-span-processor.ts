import type { Context, Span, SpanKind } from '@opentelemetry/api';
import type { EndedSpan, FlagSpanProcessorOptions } from '../../options/types.js';
import { SPAN_PROCESSOR_RULES, validate } from '../../options/validate.js';
import { type FaultLogger, Guard } from '../../support/guard.js';
import { INNER } from '../../support/inner.js';
import type { Request } from '../request.js';
import { listedSettings, type ProviderSettings, settingsOf, type SpanHandler } from './settings.js';
import { handleSpans } from './span-handler.js';

const OWNER = 'FlagSpanProcessor';

/** Finds the request of any span, and records the request metrics. It never throws. */
export class FlagSpanProcessor {
  /** @internal */
  readonly [INNER]: SpanHandler;

  /** @param logger where faults go, in place of OpenTelemetry's `diag` */
  constructor(options: FlagSpanProcessorOptions = {}, logger?: FaultLogger) {
    const guard = new Guard(OWNER, logger);
    const settings = settingsOf('listed', validate(OWNER, options, SPAN_PROCESSOR_RULES), guard);
    listedSettings.set(this, settings);
    // Inside another processor, as `@vercel/otel` puts it, this one cannot be found in the provider's list.
    const offer = (request: Request): void => request.provider?.offer(settings);
    this[INNER] = settings.handler = handleSpans(() => settings, guard, offer);
  }

  onStart(span: Span & { readonly kind: SpanKind }, parentContext: Context): void {
    this[INNER].onStart(span, parentContext);
  }

  onEnd(span: EndedSpan): void {
    this[INNER].onEnd(span);
  }

  async forceFlush(): Promise<void> {}

  async shutdown(): Promise<void> {}
}

/** The processor that the option `requests` adds to a tracer provider. */
export function addedSpanProcessor(provider: ProviderSettings): object {
  const handler = (provider.addedHandler = handleSpans(
    () => provider.ofAddedProcessor(),
    provider.applying.guard,
    (request) => (request.provider = provider),
  ));
  return { ...handler, async forceFlush() {}, async shutdown() {} };
}
