// OpenTelemetry's active context, and what the HTTP instrumentation keeps in it.
import { type Context, context, type ContextManager, type Span, trace } from '@opentelemetry/api';
import { registry } from './otel-registry.js';

const RPC_METADATA = Symbol.for('OpenTelemetry SDK Context Key RPC_METADATA');
const SUPPRESS_TRACING = Symbol.for('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

export function contextManager(): Pick<ContextManager, 'active' | 'with'> {
  return registry()?.context ?? context;
}

export function activeContext(): Context {
  return contextManager().active();
}

export function activeSpan(): Span | undefined {
  return trace.getSpan(activeContext());
}

export function httpServerSpanIn(context: Context): Span | undefined {
  return (context.getValue(RPC_METADATA) as { span?: Span } | undefined)?.span;
}

/** Whether the instrumentation was told to make no span, as for a health check. */
export function isIgnoredIn(context: Context): boolean {
  return context.getValue(SUPPRESS_TRACING) === true;
}
