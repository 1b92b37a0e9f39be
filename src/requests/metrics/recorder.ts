import { trace } from '@opentelemetry/api';
import { toLabel } from '../../limits/label-limits.js';
import { ERROR_TYPE, KEY, OUTCOME, REQUEST_DURATION, ROUTE, VALUE, VARIANT } from '../../names.js';
import type { EndedSpan, FlagSpanProcessorOptions } from '../../options/types.js';
import type { Series } from '../../sdks/held-counters.js';
import { activeContext } from '../../sdks/otel-context.js';
import { followInstruments } from '../../sdks/otel-providers.js';
import { diagLogger } from '../../sdks/otel-registry.js';
import type { Labels } from '../../support/attributes.js';
import type { Guard } from '../../support/guard.js';
import { isUnsampled } from '../../support/inner.js';
import { matchesAny } from '../../support/text.js';
import type { Flag } from '../flags.js';
import { isFailedSpan } from '../outcome/outcome.js';
import { isOnPage } from '../page/rules.js';
import type { Request } from '../request.js';
import type { Result } from './cohorts.js';
import { Instruments } from './instruments.js';
import { FlagSeries } from './series.js';

const NO_METRICS =
  'no meter provider with a reader is registered, so requests are not measured by variant. ' +
  'Turn metrics on, and do not set OTEL_METRICS_EXPORTER to none. If you want no request metrics, set the option "flags" to [].';
/** A meter provider may be registered a little after the tracer provider, and one request may lack a label by chance. */
const REQUESTS_BEFORE_WARNING = 10;

/** Records requests under one processor's options: which flags, with which labels and amounts. */
export class Recorder {
  readonly amounts: readonly string[];
  private readonly flags: (string | RegExp)[] | undefined;
  private readonly spanAttributes: string[];
  private readonly currentSeries: () => FlagSeries | undefined;
  private unmeasured = 0;
  /** For each label that no unsampled request has had: how many lacked it since a sampled one had it. */
  private readonly lacking: Map<string, number>;

  constructor(
    private readonly options: FlagSpanProcessorOptions,
    private readonly guard: Guard,
  ) {
    this.amounts = [...new Set(options.amounts)];
    this.flags = options.flags && [...options.flags];
    const taken = [KEY, VARIANT, VALUE, ERROR_TYPE, OUTCOME];
    this.spanAttributes = (options.spanAttributes ?? [ROUTE]).filter((name) => !taken.includes(name));
    this.lacking = new Map(this.spanAttributes.map((name) => [name, 0]));
    const create = (...args: ConstructorParameters<typeof Instruments>): FlagSeries =>
      new FlagSeries(new Instruments(...args));
    this.currentSeries = followInstruments(options.meterProvider, REQUEST_DURATION, create);
  }

  /** Whether a span says that the request which it is part of has failed. */
  marksFailure(span: EndedSpan): boolean {
    return this.options.isError ? this.says('isError', span) : isFailedSpan(span);
  }

  takesAmount(name: string, amount: number): boolean {
    if (!this.amounts.includes(name)) return false;
    if (amount >= 0 && amount < Infinity) return true;
    this.guard.warn(`a value of the amount "${name}" is negative or not finite. Such values are left out.`, diagLogger);
    return false;
  }

  /** The series that counts the open requests with this flag, if it is measured. */
  openSeries(request: Request, flag: Flag): Series | undefined {
    if (!this.measures(flag)) return undefined;
    const find = (): Series | undefined => this.seriesFor(request)?.sideFor(flag).active;
    return this.guard.attempt('recording the request', diagLogger, find);
  }

  /** Records a request that has ended, once for each of its flags. */
  record(request: Request, span: EndedSpan, result: Result): void {
    const wanted = [...request.measured.values()].filter((flag) => this.measures(flag));
    if (wanted.length === 0 || this.says('ignore', span)) return;
    const series = this.seriesFor(request);
    if (series?.instruments.hasReader) {
      const { spanAttributes, cohorts: countsCohorts = true, tenant: tenantField } = this.options;
      // A flag's own attribute may hold its value, which must not become a label.
      const names = this.spanAttributes.filter((name) => !request.flags.has(name));
      const extras: Labels = names.map((name) => [name, toLabel(span.attributes[name])]);
      // A span can end outside its own context, and an exemplar must lead to this one.
      const context = trace.setSpan(activeContext(), request.span);
      const { seconds, outcome, amounts } = result;
      const areExtrasListed = spanAttributes !== undefined;
      const ending = { seconds, outcome, amounts, context, extras, areExtrasListed, countsCohorts, tenantField };
      for (const flag of wanted) series.record(flag, ending);
      for (const warning of series.instruments.warnings.values()) this.guard.warn(warning, diagLogger);
      this.checkLabels(span);
    } else if (!isOnPage(request) && ++this.unmeasured >= REQUESTS_BEFORE_WARNING) {
      // A page often has no metrics, and wants the flags only on its error logs.
      this.guard.warn(NO_METRICS, diagLogger);
    }
  }

  /** Another span processor may add an attribute, and sees only the sampled spans. */
  private checkLabels(span: EndedSpan): void {
    for (const [name, count] of this.lacking) {
      const hasLabel = span.attributes[name] !== undefined;
      if (!isUnsampled(span)) this.lacking.set(name, count || Number(hasLabel));
      else if (hasLabel) this.lacking.delete(name);
      else if (count > 0 && count <= REQUESTS_BEFORE_WARNING) this.lacking.set(name, count + 1);
      else if (count > 0) {
        const advice = 'Set it where the span is started or handled, and not in a span processor.';
        this.guard.warn(
          `only sampled requests have the label ${name}, so a query for it leaves the others out. ${advice}`,
          diagLogger,
        );
      }
    }
  }

  private seriesFor(request: Request): FlagSeries | undefined {
    const series = this.currentSeries();
    // A page is no replica: there are too many.
    if (series) series.instruments.replica ??= isOnPage(request) ? {} : series.instruments.replicaLabel();
    return series;
  }

  private measures({ key }: Flag): boolean {
    return !this.flags || matchesAny(this.flags, key);
  }

  private says(name: 'isError' | 'ignore', span: EndedSpan): boolean {
    const callback = this.options[name];
    return callback !== undefined && this.guard.runCallback(name, diagLogger, () => callback(span), Boolean) === true;
  }
}
