import type { Attributes, Histogram, Meter, MeterProvider } from '@opentelemetry/api';
import { type LabelLimits, limitsOf } from '../../limits/label-limits.js';
import * as names from '../../names.js';
import { type Series, seriesOf } from '../../sdks/held-counters.js';
import { wholeNumbers } from '../../sdks/otel-providers.js';
import { liftSeriesLimit, resourceAttributesOf } from '../../sdks/sdk-internals.js';
import { perProcess } from '../../support/shared-state.js';
import { digest } from '../../support/text.js';

/** In seconds: those of `http.server.request.duration`, and five more for work such as a language model's. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10, 20, 40, 80, 160, 320];
const FULL =
  'the request metrics have too many series, so new ones lose their route, their cohort or their type of failure. ' +
  'List the flags to measure in the option "flags".';

/** How much of the bound new detail may take, and how much what completes a flag's detail. The rest is for new variants. */
export const SHARE = { detail: 0.7, known: 0.85 };

type CounterName = 'active' | 'ended' | 'time' | 'cohortRequests' | 'cohortTime' | 'amount';
/** A number of series of each instrument. */
export type Places = Partial<Record<CounterName | 'duration', number>>;

/** Short, since the SDK hashes every label of a series. */
const randomId = /* @__PURE__ */ perProcess('replica', () => crypto.randomUUID().slice(-12));

/** The request metrics of one meter provider, and the one bound on their series. */
export class Instruments {
  readonly counters: Record<CounterName, (labels: Attributes) => Series>;
  readonly duration: Histogram;
  readonly hasReader: boolean;
  /** Known from the first request on. */
  replica: Attributes | undefined;
  readonly limits: LabelLimits;
  /** What the user is to be told of the limits, by its cause. */
  readonly warnings = new Map<string, string>();
  private readonly room: Places = {};
  private readonly taken: Places = {};
  private readonly admitted = new Set<string>();

  constructor(
    private readonly meter: Meter,
    provider: MeterProvider,
  ) {
    const counter = (
      name: keyof Places,
      instrument: Parameters<typeof seriesOf>[1],
    ): ((labels: Attributes) => Series) => {
      this.room[name] = Math.min(...liftSeriesLimit(instrument));
      return seriesOf(meter, instrument);
    };
    const ofRequests = (description: string) => ({ ...wholeNumbers(meter, description), unit: '{request}' });
    const ofTime = (by: string) => ({ description: `Time of the requests that did not fail, by ${by}`, unit: 's' });
    this.counters = {
      active: counter(
        'active',
        meter.createUpDownCounter(names.REQUEST_ACTIVE, ofRequests('Requests under way, by flag')),
      ),
      ended: counter(
        'ended',
        meter.createCounter(names.REQUEST_ENDED, ofRequests('Requests that have ended, by flag')),
      ),
      time: counter('time', meter.createCounter(names.REQUEST_TIME, ofTime('flag'))),
      cohortRequests: counter(
        'cohortRequests',
        meter.createCounter(names.COHORT_REQUESTS, ofRequests('Requests, by split flag and cohort')),
      ),
      cohortTime: counter('cohortTime', meter.createCounter(names.COHORT_TIME, ofTime('split flag and cohort'))),
      amount: counter(
        'amount',
        meter.createCounter(names.COHORT_AMOUNT, { description: 'What requests added up, by flag' }),
      ),
    };
    const advice = { explicitBucketBoundaries: BUCKETS };
    this.duration = meter.createHistogram(names.REQUEST_DURATION, {
      description: 'Time that a request took, by flag',
      unit: 's',
      advice,
    });
    this.room.duration = Math.min(...liftSeriesLimit(this.duration));
    this.hasReader = Object.values(this.room).some(Number.isFinite);
    this.limits = limitsOf(provider);
  }

  /** Replicas with no id would write one series, in which each overwrites the others' counts. */
  replicaLabel(): Attributes {
    const hasId = resourceAttributesOf(this.meter).some(
      ([name, id]) => name === names.REPLICA && id && typeof id === 'string',
    );
    return hasId ? {} : { [names.REPLICA]: randomId() };
  }

  /**
   * Whether something has its places, for as long as the process lives. It takes those of all its outcomes at once, so
   * that no rare failure is the one left out.
   * @param share how much of each instrument may be taken by then. The rest is kept for what matters more.
   */
  admits(id: unknown[], places: Places, share = 1): boolean {
    const text = digest(JSON.stringify(id));
    if (this.admitted.has(text)) return true;
    const totals = (Object.keys(places) as (keyof Places)[]).map((name) => ({
      name,
      total: (this.taken[name] ?? 0) + (places[name] ?? 0),
    }));
    if (totals.some(({ name, total }) => total > share * (this.room[name] ?? 0))) {
      this.warnings.set('series', FULL);
      return false;
    }
    for (const { name, total } of totals) this.taken[name] = total;
    this.admitted.add(text);
    return true;
  }
}
