// The link to a search for a variant's requests, in the page of Jaeger or of Zipkin.
import { ABORTED, DEFAULT, ERROR_TYPE, FLAG_PREFIX, OTHER, ROUTE } from '../../names.js';
import { inServices, type Place, servedIn } from '../types.js';
import { ERRORS } from '../verdict/measures.js';
import { quantile } from '../verdict/times.js';
import type { Result } from '../verdict/verdict.js';
import { failureTypeOf, routeOf } from './gaps.js';

const LIMIT = '20';

export interface Search {
  place: Place;
  flag: string;
  variant: string;
  route: string | undefined;
  /** In seconds since 1970. */
  since: number;
  until: number;
  onlyFailed: boolean;
  /** The `error.type` of most failures. */
  failureType?: string;
  minSeconds: number | undefined;
}

/** The variant's requests: where something stands against it, those that show that. */
export function searchOf(result: Result, origin: number): Search | undefined {
  const { question, findings, harmAfter = -Infinity } = result;
  const [{ gap, service = '' }] = findings;
  const traffic = inServices(result.traffic, service);
  const place = servedIn(traffic)[0]?.place;
  if (!place) return undefined;
  const route = gap && routeOf(gap)?.route;
  const failureType = gap && failureTypeOf(gap, result);
  const usual = traffic.times.flatMap(({ variant, buckets }) => (variant === question.baseline ? buckets : []));
  // The buckets have no route, so a route's slow requests are those that take longer than its usual mean.
  const slow = gap?.route ? gap.base : quantile(0.95, usual)?.guess;
  return {
    place,
    flag: question.flag,
    variant: question.variant,
    route,
    since: origin + 60 * Math.max(harmAfter, traffic.first - 1),
    until: origin + 60 * (traffic.last + 1),
    // The span of a request that was aborted shows no failure.
    onlyFailed: gap?.measure === ERRORS && failureType !== ABORTED,
    failureType,
    minSeconds: gap?.measure.mayPass ? slow : undefined,
  };
}

export const isZipkin = ({ pathname }: URL): boolean => /\/zipkin(\/search)?\/*$/.test(pathname);

/** Of the address that the user gave, it keeps no user, password or query. */
export function linkTo(page: URL, search: Search): string {
  const { place, flag, variant, route, since, until, onlyFailed, failureType = '', minSeconds } = search;
  const base = page.origin + page.pathname.replace(/(\/search)?\/*$/, '');
  // The label `job` has the service's namespace before its name.
  const service = place.labels.service_name ?? place.labels.job?.replace(/^[^/]*\//, '') ?? '';
  // The tag of a caller's default has its value, which no label tells.
  const tags = variant === DEFAULT ? [] : [[FLAG_PREFIX + flag, variant]];
  // Jaeger on Elasticsearch takes a value for a regular expression, and its other stores know no escapes.
  if (route && route !== OTHER && (isZipkin(page) || !/[[\](){}?+*|"\\#@&<>~]/.test(route))) tags.push([ROUTE, route]);
  const micros = minSeconds && String(Math.round(1e6 * minSeconds));
  const times = (perSecond: number): string[] => [since, until].map((time) => String(Math.round(time * perSecond)));

  if (isZipkin(page)) {
    const [startTs = '', endTs = ''] = times(1e3);
    // Zipkin has no escapes, so a name that it would read as more terms is left out.
    const terms = tags.filter(([name = '', value]) => !name.includes('=') && !`${name}=${value} `.includes(' and '));
    const annotationQuery = [...terms.map((tag) => tag.join('=')), ...(onlyFailed ? ['error'] : [])].join(' and ');
    const query = { serviceName: service, lookback: 'range', startTs, endTs, limit: LIMIT };
    return `${base}/?${new URLSearchParams({ ...query, ...(annotationQuery && { annotationQuery }), ...(micros && { minDuration: micros }) })}`;
  }
  const [start = '', end = ''] = times(1e6);
  // Jaeger's memory store does not match `error=true`. A status is the span's own type, which every store matches.
  const failure = /^\d{3}$/.test(failureType) ? [ERROR_TYPE, failureType] : ['error', 'true'];
  const json = JSON.stringify(Object.fromEntries(onlyFailed ? [...tags, failure] : tags));
  const query = { service, tags: json, lookback: 'custom', start, end, limit: LIMIT };
  // Jaeger on Cassandra refuses a least duration beside tags.
  return `${base}/search?${new URLSearchParams(query)}`;
}
