import { distinct, groupBy } from '../lists.js';
import { type Question, servedIn, type Tolerance, type Traffic } from '../types.js';
import type { Absence } from './absence.js';
import { cellsOf } from './cells.js';
import { clear, type Clearance, type Doubt } from './clearance.js';
import { hangCells } from './hangs.js';
import { findHarm, type Harm } from './harm.js';

export interface Undecided {
  verdict: 'undecided';
  doubt: Doubt | Absence | { reason: 'overflow' | 'resets' };
  /** Whether the variant is also served in other environments. */
  isOneOfSeveral?: boolean;
}

/** `services` are those that it speaks of. */
export type Verdict = { services: string[] } & (
  { verdict: 'worse'; harm: Harm } | { verdict: 'fine'; clearances: Clearance[] } | Undecided
);

export type Result = Verdict & { question: Question; traffic: Traffic };

/** Bad data outranks harm, and harm outranks a clearance. */
export function judge(traffic: Traffic, variant: string, baseline: string, tolerance: Tolerance): Verdict {
  const cells = cellsOf(traffic.ended, variant, baseline);
  const served = servedIn(traffic).filter((row) => row.variant === variant);
  const servicesOf = (places: { service: string }[]): string[] => distinct(places.map(({ service }) => service)).sort();
  const services = servicesOf(served);
  if (services.length === 0) return { verdict: 'undecided', services, doubt: { reason: 'not-served' } };

  const faulty = traffic.faults.find(({ service }) => services.includes(service));
  if (faulty) return { verdict: 'undecided', services: [faulty.service], doubt: { reason: faulty.fault } };

  const hangs = hangCells(traffic, variant, baseline);
  const harm = findHarm(cells, hangs, traffic.minutes, tolerance);
  if (harm) return { verdict: 'worse', services: servicesOf(harm.cells), harm };

  const environments = groupBy(served, ({ environment }) => environment);
  const clearances: Clearance[] = [];
  for (const rows of environments) {
    const isHere = ({ environment }: { environment: string }): boolean => environment === rows[0].environment;
    const result = clear(cells.filter(isHere), hangs.filter(isHere), traffic.minutes, tolerance);
    if ('reason' in result)
      return {
        verdict: 'undecided',
        services: servicesOf(rows),
        doubt: result,
        isOneOfSeveral: environments.length > 1,
      };
    clearances.push(result);
  }
  return { verdict: 'fine', services, clearances };
}
