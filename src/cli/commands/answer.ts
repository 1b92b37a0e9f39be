// What `check`, `scan` and `watch` have in common: reading a flag's window, and what the reading adds to its verdict.
import { writeFileSync } from 'node:fs';
import type { Arguments } from '../arguments.js';
import { renderPage } from '../print/page.js';
import { type Overview, type Report, reportOf } from '../print/report.js';
import type { History } from '../prometheus/history.js';
import type { Metrics } from '../prometheus/metrics.js';
import { hidesHarm } from '../prometheus/trust.js';
import { inServices, isVariant, labelsIn, type Scope, servedIn, servicesOf, type Traffic } from '../types.js';
import { BEFORE_MINUTES, PIECE_MINUTES } from '../verdict/constants.js';
import { goneAfter, stepsOf, stretchesOf } from '../verdict/shares.js';
import { type Result, resultOf } from '../verdict/verdict.js';

/** The whole minutes of a scope, counted from `origin`. */
export function minutesOf({ since, until }: Scope, origin: number): { first: number; last: number } {
  const last = Math.max(0, Math.floor((until - origin) / 60 + 1e-6));
  return { first: last + 1 - Math.max(0, Math.floor((until - since) / 60 + 1e-6)), last };
}

/**
 * The window's traffic, and the hour before each change of a share.
 * @param variant is given if a change is also to be looked for before the window
 */
export async function readTraffic(
  history: History,
  metrics: Metrics,
  scope: Scope,
  variant?: string,
): Promise<Traffic> {
  const { first, last } = minutesOf(scope, history.origin);
  const from = async (minute: number): Promise<Traffic> => ({
    ...(await history.read(metrics, minute, last)),
    first,
    last,
  });
  if (last < first) return from(first);
  let traffic = await from(variant === undefined ? first : Math.min(first - PIECE_MINUTES, last - BEFORE_MINUTES.most));
  // With no other variant in sight, it may have been switched on in the hour before.
  const isAlone = (here: Traffic): boolean => String(labelsIn(here).filter(isVariant)) === variant;
  if (byService(traffic).some(isAlone)) traffic = await from(first - BEFORE_MINUTES.most);

  const changes = byService(traffic).flatMap((here) =>
    labelsIn(here)
      .filter(isVariant)
      .flatMap((name, index) =>
        [
          goneAfter(here, name) ?? [],
          // Of two variants, one's share tells the other's.
          index > 0
            ? stepsOf(stretchesOf(here, name)).flatMap(({ from, to }) => (to.last >= first ? from.last : []))
            : [],
        ].flat(),
      ),
  );
  if (changes.length === 0) return traffic;
  const start = Math.max(first - 2 * BEFORE_MINUTES.most, Math.min(first, Math.min(...changes) - BEFORE_MINUTES.most));
  return { ...(await from(start)), lives: await history.lives(metrics, start, last) };
}

const byService = (traffic: Traffic): Traffic[] =>
  servicesOf(servedIn(traffic)).map((service) => inServices(traffic, service));

export function answerOf(
  result: Result,
  origin: number,
  { narrowing }: Metrics,
  { matchers }: Scope,
  { traces }: Pick<Arguments, 'traces'>,
): Report {
  const hidden = matchers.filter(hidesHarm).map(({ text }) => ({ reason: 'hidden' as const, name: text }));
  return reportOf(resultOf(result, [...result.findings, ...hidden]), origin, narrowing, traces);
}

export function writePage(file: string | undefined, overview: Overview): void {
  try {
    if (file !== undefined) writeFileSync(file, renderPage(overview));
  } catch (error) {
    throw new Error(`The file of --html cannot be written: ${(error as { code: string }).code}.`, { cause: error });
  }
}
