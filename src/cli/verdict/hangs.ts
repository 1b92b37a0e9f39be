// A request that hangs is in no histogram. It shows as growth of the open requests which the ended ones do not explain.
import { groupBy, sum } from '../lists.js';
import type { Ended, Open, Traffic } from '../types.js';
import { type Cell, hasBothSides, NO_REQUESTS } from './cells.js';

/** The open requests may swing up to so many times their usual number, and by so many more. */
const SWING = { times: 3, plus: 2 };

/**
 * Cells in which a request that has hung counts as failed. Each covers two minutes of a service, so that it has an export.
 * Only the variant has its usual swing taken off, so a doubt is in its favour.
 */
export function hangCells({ ended, open, minutes }: Traffic, variant: string, baseline: string): Cell[] {
  return groupBy(open, ({ service }) => service).flatMap((ofService) => {
    const { service, environment } = ofService[0];
    const sideOf = (name: string): Side =>
      new Side(
        ended.filter((row) => row.service === service && row.variant === name),
        ofService.filter((row) => row.variant === name),
      );
    const [a, b] = [sideOf(variant), sideOf(baseline)];
    const meanSeconds = Math.max(a.meanSeconds(), b.meanSeconds());

    const cells: Cell[] = [];
    for (let minute = minutes; minute >= 2; minute -= 2) {
      const usuallyOpen = (a.arrivals(minute) / 120) * meanSeconds;
      // As a rollout is raised, long-lived requests such as streams move over from the baseline.
      const movedOver = Math.max(0, b.openAt(minute - 2) - b.openAt(minute));
      const hung = Math.max(0, a.growth(minute) - SWING.times * (usuallyOpen + movedOver) - SWING.plus);
      cells.push({
        service,
        environment,
        route: '',
        minute,
        variant: { ...NO_REQUESTS, requests: a.arrivals(minute), failed: hung },
        baseline: { ...NO_REQUESTS, requests: b.arrivals(minute), failed: b.growth(minute) },
        unknown: NO_REQUESTS,
      });
    }
    return cells.filter(hasBothSides);
  });
}

/** One variant in one service. Growth and arrivals are those of the two minutes that end with the given one. */
class Side {
  private readonly endedIn: Map<number, number>;
  private readonly open: Map<number, Open>;

  constructor(
    private readonly ended: Ended[],
    open: Open[],
  ) {
    const minutes = groupBy(ended, ({ minute }) => minute);
    this.endedIn = new Map(minutes.map((rows) => [rows[0].minute, sum(rows, ({ requests }) => requests)]));
    this.open = new Map(open.map((row) => [row.minute, row]));
  }

  meanSeconds(): number {
    return (
      sum(this.ended, (row) => row.successSeconds + row.failureSeconds) /
      Math.max(
        1,
        sum(this.ended, (row) => row.requests),
      )
    );
  }

  openAt(minute: number): number {
    return this.open.get(minute)?.count ?? 0;
  }

  growth(minute: number): number {
    return this.open.get(minute)?.growth ?? 0;
  }

  arrivals(minute: number): number {
    return (this.endedIn.get(minute) ?? 0) + (this.endedIn.get(minute - 1) ?? 0) + this.growth(minute);
  }
}
