// Which series a request adds to for one flag. Users pay for series, so routes, buckets and cohorts are each counted by
// themselves, and only for a flag that is split. Past the bound, detail goes first, and a failure stays a failure.
import type { Attributes, Context } from '@opentelemetry/api';
import { MAX_RESOLVED_KEYS } from '../../limits/key-limit.js';
import { MAX_VALUES } from '../../limits/label-limits.js';
import { ERROR_TYPE, FAILED, KEY, MIXED, OTHER, OUTCOME, OUTCOMES, VARIANT } from '../../names.js';
import type { Series } from '../../sdks/held-counters.js';
import type { Labels } from '../../support/attributes.js';
import { getOrCreate } from '../../support/memo.js';
import { SeriesCache, type SeriesLabels } from '../../support/series-cache.js';
import type { Flag } from '../flags.js';
import { Cohorts, type Result } from './cohorts.js';
import { type Instruments, type Places, SHARE } from './instruments.js';
import { Tenants } from './tenants.js';

/** The labels that come from the request's span belong to no one flag. */
const SPAN_SCOPE = Symbol();
/** A variant's series with no extra labels, and with those folded. */
const OF_VARIANT = { active: 1, ended: 2 * OUTCOMES.length, time: 2 };
const NONE: Labels = [];

export interface Ending extends Result {
  context: Context;
  extras: Labels;
  /** If the user has listed them, every flag has the extras and the histogram, and that has them too. */
  areExtrasListed: boolean;
  countsCohorts: boolean;
  tenantField: string | undefined;
}

/** One variant of one flag. */
interface Side {
  labels: Attributes;
  flag: { first?: Side; split?: Tenants };
  active: Series;
  hasBuckets?: boolean;
  /** There are none for a label such as `_ERROR` or `_OTHER`, which is no side of a split. */
  cohorts: Cohorts | undefined;
}

/** The series of the flags on one meter provider. */
export class FlagSeries {
  /** Both by labels that have been through their limits. */
  private readonly flags = new Map<unknown, Side['flag']>();
  private readonly admittedSides = new Map<string, Side>();
  private readonly sides = new SeriesCache((wanted) => this.sideOf(wanted));
  private readonly counts = new SeriesCache((wanted) => {
    const { counters } = this.instruments;
    const { labels, type } = this.detailOf(wanted, 'ended', { ended: OUTCOMES.length, time: 1 });
    const ended = counters.ended({ ...labels, [OUTCOME]: wanted.failed ? 'failed' : wanted.cause, ...type });
    return { ended, time: wanted.failed ? undefined : counters.time(labels) };
  });
  private readonly buckets = new SeriesCache((wanted) => {
    const { labels, type } = this.detailOf(wanted, 'duration', { duration: 2 });
    return { ...labels, ...type };
  });

  constructor(readonly instruments: Instruments) {
    // The variants that find no place share these.
    instruments.admits([], OF_VARIANT);
  }

  /** A flag is split from when a request gets its second variant. That request may never end. */
  sideFor({ key, variant }: Flag): Side {
    // A key that has never resolved may get a place later, so what the limit makes of it is not remembered.
    const wanted = variant === FAILED ? this.instruments.limits.keys.admit(key, false) : key;
    const side = this.sides.get({ key: wanted, variant, extras: NONE });
    if (side.cohorts && (side.flag.first ??= side) !== side) side.flag.split ??= new Tenants();
    return side;
  }

  record(flag: Flag, ending: Ending): void {
    const { seconds, outcome, areExtrasListed } = ending;
    const { excluded } = flag;
    const side = this.sideFor(flag);
    const { split } = side.flag;
    const all = split || areExtrasListed ? ending.extras : NONE;
    const extras = excluded.size > 0 ? all.filter(([name = '']) => !excluded.has(name)) : all;
    const failed = outcome.name === 'failed';
    const cause = failed ? (excluded.has(ERROR_TYPE) ? undefined : outcome.errorType) : outcome.name;
    const wanted = { key: side.labels[KEY] as string, variant: side.labels[VARIANT] as string, failed, cause, extras };
    const { ended, time } = this.counts.get(wanted);
    ended.add(1);
    time?.add(seconds);

    const { duration } = this.instruments;
    if ((split || areExtrasListed) && (side.hasBuckets ??= this.instruments.admits([side.labels], { duration: 2 })))
      duration.record(
        seconds,
        this.buckets.get(areExtrasListed ? wanted : { ...wanted, extras: NONE }),
        ending.context,
      );
    const isByCohort = split !== undefined && ending.countsCohorts;
    if (isByCohort) side.cohorts?.count(split.idOf(flag, ending.tenantField), ending, excluded);
    else if (ending.amounts) side.cohorts?.countAmounts(undefined, ending, excluded);
  }

  private sideOf({ key: wanted = OTHER, variant }: SeriesLabels): Side {
    const { instruments } = this;
    const key = wanted === OTHER ? OTHER : instruments.limits.keys.admit(wanted, variant !== FAILED);
    if (key === OTHER && variant !== FAILED) this.warnOfLimit(KEY, MAX_RESOLVED_KEYS);
    const standsIn = ([undefined, FAILED, MIXED, OTHER] as unknown[]).includes(variant);
    const own: Attributes = {
      [KEY]: key,
      ...(variant && standsIn ? { [VARIANT]: variant } : this.admit([[VARIANT, variant]], key)),
    };
    const admitted = instruments.admits([own, 'counts'], OF_VARIANT) ? own : { [KEY]: OTHER, [VARIANT]: OTHER };
    return getOrCreate(this.admittedSides, JSON.stringify(admitted), () => {
      const labels = { ...admitted, ...instruments.replica };
      const isVariant = !standsIn && labels[KEY] !== OTHER && labels[VARIANT] !== OTHER && VARIANT in labels;
      const flag = getOrCreate(this.flags, labels[KEY], () => ({}));
      return {
        labels,
        flag,
        active: instruments.counters.active(labels),
        cohorts: isVariant ? new Cohorts(instruments, labels) : undefined,
      };
    });
  }

  /** @param places those of all outcomes of one variant, with one set of extras */
  private detailOf(
    wanted: SeriesLabels,
    instrument: 'ended' | 'duration',
    places: Places,
  ): Record<'labels' | 'type', Attributes> {
    const { instruments } = this;
    const side = this.sides.get({ key: wanted.key, variant: wanted.variant, extras: NONE });
    const own = this.admit(wanted.extras, SPAN_SCOPE);
    // A flag has a route for all its variants, or for none.
    const keepsExtras =
      wanted.extras.length === 0 ||
      (instruments.admits([instrument, wanted.key, own], { [instrument]: 0 }, SHARE.detail) &&
        instruments.admits([instrument, side.labels, own], places, SHARE.known));
    const labels = {
      ...side.labels,
      ...(keepsExtras ? own : Object.fromEntries(wanted.extras.map(([name]) => [name, OTHER]))),
    };
    const type = wanted.failed ? this.admit([[ERROR_TYPE, wanted.cause]], SPAN_SCOPE) : {};
    const keepsType =
      (type[ERROR_TYPE] ?? OTHER) === OTHER ||
      instruments.admits([instrument, labels, type], { [instrument]: 1 }, SHARE.detail);
    return { labels, type: keepsType ? type : { [ERROR_TYPE]: OTHER } };
  }

  private admit(labels: Labels, scope: unknown): Attributes {
    const admitted = this.instruments.limits.admit(labels, scope);
    for (const [name = '', value] of labels) {
      if (admitted[name] === OTHER && value !== OTHER) this.warnOfLimit(name, MAX_VALUES, scope);
    }
    return admitted;
  }

  private warnOfLimit(label: string, limit: number, scope?: unknown): void {
    const { warnings } = this.instruments;
    const where = typeof scope === 'string' ? ` for the flag "${scope}"` : '';
    const effect =
      'Until this process restarts, requests with a new value are measured together as _OTHER, which can hide a failing rollout.';
    if (!warnings.has(label))
      warnings.set(label, `the label ${label} has reached its limit of ${limit} values${where}. ${effect}`);
  }
}
