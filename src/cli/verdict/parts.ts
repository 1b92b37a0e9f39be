// A part is where harm is looked for, so that neither good places nor good times dilute it.
import { byRoute, byService, type Cell, hasBothSides } from './cells.js';
import { LATEST_MINUTES } from './constants.js';

export interface Part {
  cells: Cell[];
  /** Each is absent if the part has all of them. */
  service?: string;
  route?: string;
  isLatest?: boolean;
}

/** The whole first. Then each service, its latest minutes, and each of its routes, where those are less. */
export function partsOf(cells: Cell[], last: number): Part[] {
  const parts = byService(cells).flatMap((ofService): Part[] => {
    const { service } = ofService[0].place;
    const latest = [LATEST_MINUTES.long, LATEST_MINUTES.short].map((minutes) => ({
      cells: ofService.filter(({ minute }) => minute > last - minutes),
      service,
      isLatest: true,
    }));
    const routes = byRoute(ofService).map((ofRoute) => ({ cells: ofRoute, service, route: ofRoute[0].route }));
    return [
      { cells: ofService, service },
      ...[...latest, ...routes].filter((part) => part.cells.length < ofService.length),
    ];
  });
  return [{ cells }, ...parts.filter((part) => part.cells.length < cells.length)].filter(
    (part) => part.cells.length > 0,
  );
}

type Located = Pick<Cell, 'place' | 'minute'> & { route?: string };

/** Whether a cell is of the part's service and route, at whatever time. */
export function isIn({ service, route }: Omit<Part, 'cells'>, cell: Located): boolean {
  return (service ?? cell.place.service) === cell.place.service && (route ?? cell.route) === cell.route;
}

/** Those that are of a part's place and minutes. */
export function within<T extends Located>(part: Part, items: T[]): T[] {
  const minutes = new Set(part.cells.map(({ minute }) => minute));
  return items.filter((item) => minutes.has(item.minute) && isIn(part, item));
}

/** The cells within a part that have both sides. They may be of another measure. */
export const alongside = (part: Part, cells: Cell[]): Cell[] => within(part, cells).filter(hasBothSides);
