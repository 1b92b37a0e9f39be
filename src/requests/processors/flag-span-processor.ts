import type { Context, Span, SpanKind } from '@opentelemetry/api';
import type { EndedSpan, FlagSpanProcessorOptions } from '../../options/types.js';
import { SPAN_PROCESSOR_RULES, validate } from '../../options/validate.js';
import { diagLogger } from '../../sdks/otel-registry.js';
import { hasHookOfThisVersion, noteUse, warnOfOtherVersions } from '../../support/copies.js';
import { type FaultLogger, Guard } from '../../support/guard.js';
import { INNER } from '../../support/inner.js';
import { listedSettings, type ProviderSettings, settingsOf } from './settings.js';
import { handleSpans, type SpanHandler } from './span-handler.js';

const OWNER = 'FlagSpanProcessor';

/** Finds the request of any span, and records `feature_flag.request.duration` when a request ends. It never throws. */
export class FlagSpanProcessor {
  /** @internal */
  readonly [INNER]: SpanHandler;

  /** @param logger where faults go, in place of OpenTelemetry's `diag` */
  constructor(options: FlagSpanProcessorOptions = {}, logger?: FaultLogger) {
    const guard = new Guard(OWNER, logger);
    const settings = settingsOf('listed', validate(OWNER, options, SPAN_PROCESSOR_RULES), guard);
    listedSettings.set(this, settings);
    noteUse('processor');
    this[INNER] = handleSpans(
      () => settings,
      guard,
      (request) => {
        // Inside another processor, as `@vercel/otel` puts it, this one cannot be found in the provider's list.
        request.provider?.offer(settings);
        // A hook has a logger that is more often heard, so it gives the warning if it can.
        if (!hasHookOfThisVersion()) warnOfOtherVersions(guard, diagLogger);
      },
    );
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
  const handler = handleSpans(
    () => provider.ofAddedProcessor(),
    provider.applying.guard,
    (request) => (request.provider = provider),
  );
  return { ...handler, async forceFlush() {}, async shutdown() {} };
}
