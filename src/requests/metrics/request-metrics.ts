import { trace } from '@opentelemetry/api';
import { toLabel } from '../../limits/label-limits.js';
import { ERROR_TYPE, KEY, REQUEST_DURATION, ROUTE, VALUE, VARIANT } from '../../names.js';
import type { EndedSpan, FlagSpanProcessorOptions } from '../../options/types.js';
import type { Series } from '../../sdks/held-counters.js';
import { activeContext } from '../../sdks/otel-context.js';
import { followInstruments } from '../../sdks/otel-providers.js';
import { diagLogger } from '../../sdks/otel-registry.js';
import type { Guard } from '../../support/guard.js';
import { matchesAny } from '../../support/text.js';
import type { Flag } from '../flags.js';
import { isFailedSpan, type Outcome } from '../outcome/outcome.js';
import { isOnPage } from '../page/rules.js';
import type { Request } from '../request.js';
import { type EndedRequest, RequestInstruments } from './instruments.js';
import { replicaLabel } from './replica.js';

const NO_METRICS =
  'no meter provider with a reader is registered, so requests are not measured by variant. ' +
  'Turn metrics on, and do not set OTEL_METRICS_EXPORTER to none. If you want no histogram, set the option "flags" to [].';
/** A meter provider may be registered a little after the tracer provider. */
const UNMEASURED_BEFORE_WARNING = 10;

/** The request metrics under one processor's options. */
export class RequestMetrics {
  private readonly flags: (string | RegExp)[] | undefined;
  private readonly spanAttributes: string[];
  private readonly currentInstruments: () => RequestInstruments | undefined;
  private unmeasured = 0;

  constructor(
    private readonly options: FlagSpanProcessorOptions,
    private readonly guard: Guard,
  ) {
    this.flags = options.flags && [...options.flags];
    this.spanAttributes = (options.spanAttributes ?? [ROUTE]).filter(
      (name) => ![KEY, VARIANT, VALUE, ERROR_TYPE].includes(name),
    );
    this.currentInstruments = followInstruments(
      options.meterProvider,
      REQUEST_DURATION,
      (meter, provider) => new RequestInstruments(meter, provider),
    );
  }

  /** Whether a span says that the request which it is part of has failed. */
  marksFailure(span: EndedSpan): boolean {
    return this.options.isError ? this.says('isError', span) : isFailedSpan(span);
  }

  /** The series that counts the open requests with this flag, if it is measured. */
  openSeries(request: Request, flag: Flag): Series | undefined {
    if (!this.measures(flag)) return undefined;
    const find = (): Series | undefined => this.instrumentsFor(request)?.openSeries(flag);
    return this.guard.attempt('recording the request', diagLogger, find);
  }

  /** Records a request that has ended, once for each of its flags. */
  record(request: Request, span: EndedSpan, seconds: number, outcome: Outcome): void {
    const wanted: Flag[] = [];
    for (const flag of request.measured.values()) if (this.measures(flag)) wanted.push(flag);
    if (wanted.length === 0 || this.says('ignore', span)) return;
    const instruments = this.instrumentsFor(request);
    if (instruments?.hasReader) {
      // A flag's own attribute may hold its value, which must not become a label.
      const extraNames = this.spanAttributes.filter((name) => !request.flags.has(name));
      const ended: EndedRequest = {
        // A span can end outside its own context, and an exemplar must lead to this one.
        context: trace.setSpan(activeContext(), request.span),
        seconds,
        outcome,
        countsCohorts: this.options.cohorts ?? true,
        tenantField: this.options.tenant,
        extras: extraNames.map((name) => [name, toLabel(span.attributes[name])]),
        extrasNeedSplit: this.options.spanAttributes === undefined,
      };
      for (const flag of wanted) instruments.record(ended, flag);
      for (const warning of instruments.warnings.values()) this.guard.warn(warning, diagLogger);
    } else if (!isOnPage(request) && ++this.unmeasured >= UNMEASURED_BEFORE_WARNING) {
      // A page often has no metrics, and wants the flags only on its error logs.
      this.guard.warn(NO_METRICS, diagLogger);
    }
  }

  private instrumentsFor(request: Request): RequestInstruments | undefined {
    const instruments = this.currentInstruments();
    if (instruments) instruments.replica ??= replicaLabel(request);
    return instruments;
  }

  private measures({ key }: Flag): boolean {
    return !this.flags || matchesAny(this.flags, key);
  }

  private says(name: 'isError' | 'ignore', span: EndedSpan): boolean {
    const callback = this.options[name];
    return callback !== undefined && this.guard.runCallback(name, diagLogger, () => callback(span), Boolean) === true;
  }
}
