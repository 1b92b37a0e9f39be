import { omit } from 'es-toolkit';
import { KEY, VARIANT } from '../../names.js';
import { NoReply } from '../faults.js';
import type { Place, Row } from '../types.js';
import type { Prometheus, Series } from './client.js';
import { type Labels, type Metric, PLACE, underscored } from './metric.js';

export function numberOf(text: string): number {
  const number = Number(text);
  if (!Number.isFinite(number)) throw new NoReply('The backend has a count that is not a number.');
  return number;
}

/** Some minutes of one flag on a backend. The minute 1 begins at `origin`. */
export class Minutes {
  readonly flag: Labels;

  constructor(
    private readonly prometheus: Prometheus,
    private readonly key: string,
    private readonly origin: number,
    readonly first: number,
    readonly last: number,
    /** How many minutes each row holds. It then has the last of them as its own. */
    readonly step = 1,
    private readonly place?: Place,
  ) {
    const labels = place ? PLACE.map((label) => [label, place.labels[underscored(label)] ?? '']) : [];
    this.flag = { [KEY]: key, ...Object.fromEntries(labels) };
  }

  inBlocks(step: number, place: Place): Minutes {
    return new Minutes(this.prometheus, this.key, this.origin, this.first, this.last, step, place);
  }

  /** Whether its place had any flag in the block that ends with a minute. */
  async hasAnyFlag(metrics: Metric[], minute: number): Promise<boolean> {
    const time = this.origin + 60 * minute;
    const selectors = metrics.map((metric) => metric.select(omit(this.flag, [KEY])));
    return (await Promise.all(selectors.map((one) => this.prometheus.has(one, time - 60 * this.step, time)))).includes(
      true,
    );
  }

  /** Asks at the end of each minute from `first` on. */
  each(query: string, take: (series: Series) => void, first = this.first): Promise<void> {
    return this.prometheus.each(
      query,
      { start: this.origin + 60 * first, end: this.origin + 60 * this.last, step: 60 * this.step },
      take,
    );
  }

  /** Asks once, at the end. */
  async atEnd(query: string): Promise<Series[]> {
    const all: Series[] = [];
    await this.each(query, (series) => all.push(series), this.last);
    return all;
  }

  /** The stored samples of a range that ends with the last minute. */
  samples(range: string, take: (series: Series) => void): Promise<void> {
    return this.prometheus.each(range, { time: this.origin + 60 * this.last }, take);
  }

  /** What a counter gained in each minute. The backend adds up the replicas. */
  gains(metric: Metric, by: string[], take: (series: Series) => void, labels: Labels = {}): Promise<void> {
    const total = `sum ${metric.by([...PLACE, VARIANT, ...by])} (${metric.gain({ ...this.flag, ...labels }, 60 * this.step)})`;
    return this.each(metric.isNativeHistogram ? total : `${total} > 0`, take);
  }

  /** A query frontend, such as that of Thanos or Mimir, may move each step back to a whole minute of the clock. */
  minuteAt(time: number): number {
    return Math.ceil(Math.round(time - this.origin) / 60);
  }
}

/** Rows that several series add to. They are told apart by place, variant, minute and one more label. */
export class Table<Some extends Row> {
  private readonly groups = new Map<string, { row: Omit<Row, 'minute'>; byMinute: Map<number, Some> }>();

  constructor(
    private readonly minutes: Minutes,
    private readonly label: string | undefined,
    private readonly create: (row: Row, value: string) => Some,
  ) {}

  /** Gives the row of a series at each of its times. */
  rowsOf(metric: Metric, series: Series): (time: number) => Some {
    const value = this.label === undefined ? '' : metric.labelOf(series, this.label);
    const row = { place: metric.placeOf(series), variant: metric.labelOf(series, VARIANT) };
    const id = JSON.stringify([row.place.service, row.variant, value]);
    const group = this.groups.get(id) ?? { row, byMinute: new Map<number, Some>() };
    this.groups.set(id, group);
    return (time) => {
      const minute = this.minutes.minuteAt(time);
      const some = group.byMinute.get(minute) ?? this.create({ ...group.row, minute }, value);
      group.byMinute.set(minute, some);
      return some;
    };
  }

  /** Adds what a counter gained to one field of the rows. Of its spellings, the first that has a row counts. */
  async add(spellings: Metric[], field: keyof Some, labels?: Labels): Promise<void> {
    const filled = new Set<Some>();
    for (const metric of spellings) {
      const own = new Set<Some>();
      const take = (series: Series): void => {
        const rowAt = this.rowsOf(metric, series);
        for (const [time, gain] of series.values ?? []) {
          const row = rowAt(time);
          if (!filled.has(row)) (row[field] as number) += numberOf(gain);
          if (spellings.length > 1) own.add(row);
        }
      };
      await this.minutes.gains(metric, this.label === undefined ? [] : [this.label], take, labels);
      for (const row of own) filled.add(row);
    }
  }

  rows(): Some[] {
    return [...this.groups.values()].flatMap(({ byMinute }) => [...byMinute.values()]);
  }
}
