import type { Past } from '../blame/blame.js';
import { lowest } from '../lists.js';
import {
  type Day,
  type Fault,
  inServices,
  joined,
  type Life,
  NO_ROWS,
  only,
  type Place,
  type Rows,
  servedIn,
} from '../types.js';
import { BEFORE_MINUTES } from '../verdict/constants.js';
import type { Prometheus } from './client.js';
import type { Metric } from './metric.js';
import type { Metrics } from './metrics.js';
import { Minutes } from './minutes.js';
import { readLives, readRows } from './traffic.js';
import { readFaults } from './trust.js';

/** Samples are often a little late, so the last minutes that were read are always read again. */
const MINUTES_READ_AGAIN = 2;
const DAY_MINUTES = 24 * 60;
/** The minutes of a day that come before those which have been read are read in blocks of so many. */
const BLOCK_MINUTES = 10;

/** What has been read of one flag. `watch` keeps it between scans, and so asks only for the new minutes. */
export class History {
  private rows = NO_ROWS;
  private held: { first: number; last: number } | undefined;
  /** By service: the blocks of the day up to the minute `last`. */
  private readonly days = new Map<string, Day>();
  /** Whole minutes around some of those blocks, by the block. */
  private readonly excerpts = new Map<number, Rows>();
  /** How many samples each minute had when it was last looked at. */
  private samples = new Map<number, string>();

  /** @param origin the time at which the minute 1 begins */
  constructor(
    private readonly prometheus: Prometheus,
    readonly flag: string,
    readonly origin: number,
  ) {}

  /** The rows of these minutes, and of any earlier ones that it still has. */
  async read(metrics: Metrics, first: number, last: number): Promise<Rows> {
    const { held } = this;
    if (!held || held.last < first || held.last > last) {
      this.rows = await this.readMinutes(metrics, first, last);
      this.held = { first, last };
      return this.rows;
    }
    if (first < held.first) {
      this.rows = joined(await this.readMinutes(metrics, first, held.first - 1), this.rows);
      held.first = first;
    }
    if (last > held.last) {
      const from = Math.max(held.first, held.last + 1 - MINUTES_READ_AGAIN);
      const settled = only(this.rows, ({ minute }) => minute < from);
      this.rows = joined(settled, await this.readMinutes(metrics, from, last));
      held.last = last;
    }
    return this.rows;
  }

  async lives({ ended, uncounted }: Metrics, first: number, last: number): Promise<Life[]> {
    return (await Promise.all([ended, uncounted].map((kind) => readLives(this.minutes(first, last), kind)))).flat();
  }

  /** Only a variant with a gap needs it, and `watch` reads it about once an hour. */
  past(metrics: Metrics): Past {
    return { dayOf: (place) => this.readDay(metrics, place), around: (minute) => this.readAround(metrics, minute) };
  }

  private async readDay(metrics: Metrics, place: Place): Promise<Day> {
    const { first = 0, last = 0 } = this.held ?? {};
    let day = this.days.get(place.service);
    const withWindow = (blocks: Rows, until: number): Rows =>
      inServices(
        joined(
          blocks,
          only(this.rows, ({ minute }) => minute > until),
        ),
        place.service,
      );
    if (!day || day.last < first - 1) {
      const start = first - 1 - DAY_MINUTES;
      const blocks = this.minutes(start, first - 1).inBlocks(BLOCK_MINUTES, place);
      const rows = await readRows(blocks, metrics);
      const born = lowest(servedIn(withWindow(rows, first - 1)), ({ minute }) => minute);
      const hasOlderFlags = born > start && (await blocks.hasAnyFlag(metrics.open, born - BLOCK_MINUTES));
      day = { ...rows, first: start, last: first - 1, hasOlderFlags };
      this.days.set(place.service, day);
      this.excerpts.clear();
    }
    return { ...day, ...withWindow(day, day.last), last };
  }

  private async readAround(metrics: Metrics, minute: number): Promise<Rows> {
    const last = Math.min(minute + 2 * BLOCK_MINUTES, this.held?.last ?? minute);
    const rows =
      this.excerpts.get(minute) ??
      (await this.readMinutes(metrics, minute - BLOCK_MINUTES - BEFORE_MINUTES.most, last));
    this.excerpts.set(minute, rows);
    return rows;
  }

  /** Forgets the minutes before `first`, and all from the first one that has gained samples, as when a Collector has stalled. */
  async refresh({ open }: Metrics, first: number, last: number): Promise<void> {
    const minutes = this.minutes(first, last);
    const samples = new Map<number, string>();
    for (const metric of open) {
      await minutes.each(`sum(count_over_time(${metric.select(minutes.flag)}[1m]))`, ({ values = [] }) => {
        for (const [time, count] of values)
          samples.set(minutes.minuteAt(time), `${samples.get(minutes.minuteAt(time))} ${count}`);
      });
    }
    const changed = [...samples.keys()].filter((minute) => samples.get(minute) !== this.samples.get(minute));
    const from = Math.min(...changed);
    this.samples = samples;
    this.rows = only(this.rows, ({ minute }) => minute >= first && minute < from);
    this.held &&= { first: Math.max(this.held.first, first), last: Math.min(this.held.last, from - 1) };
    if (this.held && this.held.last < this.held.first) this.held = undefined;
  }

  private minutes(first: number, last: number): Minutes {
    return new Minutes(this.prometheus, this.flag, this.origin, first, last);
  }

  private async readMinutes(metrics: Metrics, first: number, last: number): Promise<Rows> {
    if (last < first) return NO_ROWS;
    const minutes = this.minutes(first, last);
    const faultsIn = async (spellings: Metric[]): Promise<Fault[]> =>
      (await Promise.all(spellings.map((metric) => readFaults(minutes, metric, metrics.ofPlaces)))).flat();
    const [rows, faults] = await Promise.all([readRows(minutes, metrics), faultsIn(metrics.ended)]);
    const isCounted = rows.ended.length > 0 && rows.ended.every(({ hasOutcomes }) => hasOutcomes);
    return { ...rows, faults: faults.concat(isCounted ? [] : await faultsIn(metrics.durations)) };
  }
}
