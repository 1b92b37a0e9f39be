// Without the HTTP instrumentation there are no requests, and nothing says so. An evaluation outside a span proves
// nothing, since an app also reads flags as it starts and in timers. So this counts the HTTP requests that had no span,
// and during which flags were read only outside spans.
import { isSpanContextValid, type Span, trace } from '@opentelemetry/api';
import { type OnClose, watchResponses } from '../sdks/node-http.js';
import { activeContext, httpServerSpanIn, isIgnoredIn } from '../sdks/otel-context.js';
import { registry } from '../sdks/otel-registry.js';
import { perProcess } from '../support/shared-state.js';

const MISSES_BEFORE_WARNING = 10;
const NO_SPANS =
  'HTTP requests have no span, so they are not measured by variant, and their error logs get no flags. ' +
  "An ES module app needs OpenTelemetry's loader hook, @opentelemetry/instrumentation/hook.mjs. " +
  'Any app needs the HTTP instrumentation, and OTEL_TRACES_EXPORTER must not be none.';

type Warn = (message: string) => void;

interface State {
  lastWasInSpan: boolean;
  evaluationsOutside: number;
  /** That of the hook which last saw an evaluation outside a span. */
  warn?: Warn;
  misses: number;
}

const shared = /* @__PURE__ */ perProcess<State>('missing-spans', () => ({
  lastWasInSpan: false,
  evaluationsOutside: 0,
  misses: 0,
}));

/** Returns a function to call at each evaluation. */
export function checkForSpans(warn: Warn): () => void {
  watchResponses('requests', onRequest);
  const state = shared();
  return () => {
    const context = activeContext();
    const span = trace.getSpan(context);
    state.lastWasInSpan = span !== undefined;
    if (span && !isPlaceholder(span)) {
      state.misses = 0;
    } else if (registry()?.trace ?? registry()?.metrics) {
      // An app with no SDK at all, as on a developer's machine, expects no telemetry.
      state.evaluationsOutside++;
      state.warn = warn;
      if (span && !isIgnoredIn(context)) countMiss();
    }
  };
}

/** With tracing off, an instrumentation still gets a span: one with no id, or with the caller's. */
function isPlaceholder(span: Span): boolean {
  if (registry()?.trace) return false;
  return !isSpanContextValid(span.spanContext()) || span.spanContext().isRemote === true;
}

function countMiss(): void {
  const state = shared();
  if (++state.misses >= MISSES_BEFORE_WARNING) state.warn?.(NO_SPANS);
}

function onRequest(): OnClose | undefined {
  const state = shared();
  if (state.lastWasInSpan) return undefined;
  const before = state.evaluationsOutside;
  return () => {
    const context = activeContext();
    if (state.evaluationsOutside === before || httpServerSpanIn(context) || isIgnoredIn(context)) return;
    countMiss();
  };
}
