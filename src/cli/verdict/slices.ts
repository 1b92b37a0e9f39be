// A slice is where harm is looked for, so that neither good places nor good times dilute it.
import { LATEST_MINUTES } from './constants.js';
import { byRoute, byService, hasBothSides, mergeSide, type Sample, type Stratum } from './strata.js';

export interface Slice {
  /** The last three are the only ones whose sides do not share their strata: see `unpairedIn`. */
  kind: 'whole' | 'service' | 'latest' | 'route' | 'unpaired' | 'unmatched' | 'unattributed';
  strata: Stratum[];
  /** Each is absent if the slice has all of them. */
  service?: string;
  route?: string;
}

/** The whole first. Then each service, its latest minutes, and each of its routes, where those are less. */
export function slicesOf(strata: Stratum[], last: number): Slice[] {
  const slices = byService(strata).flatMap((ofService): Slice[] => {
    const { service } = ofService[0].place;
    const latest = [LATEST_MINUTES.long, LATEST_MINUTES.short].map((minutes): Slice => ({
      kind: 'latest',
      strata: ofService.filter(({ minute }) => minute > last - minutes),
      service,
    }));
    const routes = byRoute(ofService).map((own): Slice => ({
      kind: 'route',
      strata: own,
      service,
      route: own[0].route,
    }));
    const smaller = [...latest, ...routes].filter((slice) => slice.strata.length < ofService.length);
    return [{ kind: 'service', strata: ofService, service }, ...smaller];
  });
  const all: Slice[] = [{ kind: 'whole', strata }, ...slices.filter((slice) => slice.strata.length < strata.length)];
  return all.filter((slice) => slice.strata.length > 0);
}

/**
 * Requests with no baseline beside them in their stratum, held against that of their route (`unpaired`), or else of all
 * routes (`unmatched`); and requests whose label does not say which variant they had. These can only withhold a verdict.
 */
export function unpairedIn(strata: Stratum[]): Slice[] {
  const ofAllRoutes = mergeSide(strata, 'baseline');
  return byRoute(strata).flatMap((ofRoute) => {
    const [first] = ofRoute;
    const own = mergeSide(ofRoute, 'baseline');
    const sliceOf = (kind: Slice['kind'], variant: Sample): Slice => ({
      kind,
      strata: [{ ...first, variant, baseline: own.count > 0 ? own : ofAllRoutes }].filter(hasBothSides),
      service: first.place.service,
      route: first.route,
    });
    const alone = ofRoute.filter((stratum) => !hasBothSides(stratum));
    return [
      sliceOf('unattributed', mergeSide(ofRoute, 'unknown')),
      sliceOf(own.count > 0 ? 'unpaired' : 'unmatched', mergeSide(alone, 'variant')),
    ];
  });
}

type Located = Pick<Stratum, 'place' | 'minute'> & { route?: string };

/** Whether a row is of the slice's service and route, at whatever time. */
export function isIn({ service, route }: Slice, row: Located): boolean {
  return (service ?? row.place.service) === row.place.service && (route ?? row.route) === row.route;
}

/** Those that are of a slice's place and minutes. */
export function within<T extends Located>(slice: Slice, rows: T[]): T[] {
  const minutes = new Set(slice.strata.map(({ minute }) => minute));
  return rows.filter((row) => minutes.has(row.minute) && isIn(slice, row));
}

/** The strata within a slice that have both sides. They may be of another measure. */
export const alongside = (slice: Slice, strata: Stratum[]): Stratum[] => within(slice, strata).filter(hasBothSides);
