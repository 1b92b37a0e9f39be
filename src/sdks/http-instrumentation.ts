// What OpenTelemetry's HTTP instrumentation keeps in a request's context.
import type { Context, Span } from '@opentelemetry/api';

const RPC_METADATA = Symbol.for('OpenTelemetry SDK Context Key RPC_METADATA');
const SUPPRESS_TRACING = Symbol.for('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

export function httpServerSpanIn(context: Context): Span | undefined {
  return (context.getValue(RPC_METADATA) as { span?: Span } | undefined)?.span;
}

/** Whether the instrumentation was told to make no span, as for a health check. */
export function isIgnoredIn(context: Context): boolean {
  return context.getValue(SUPPRESS_TRACING) === true;
}
