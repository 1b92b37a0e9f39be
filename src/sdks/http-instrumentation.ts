// What OpenTelemetry's HTTP instrumentation keeps in a request's context.
import type { Context, Span } from '@opentelemetry/api';

const RPC_METADATA = Symbol.for('OpenTelemetry SDK Context Key RPC_METADATA');

export function httpServerSpanIn(context: Context): Span | undefined {
  return (context.getValue(RPC_METADATA) as { span?: Span } | undefined)?.span;
}
