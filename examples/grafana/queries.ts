// The dashboard's PromQL. docs/queries.md says why a plain `increase` of a plain name is not enough.
export const KEY = 'feature_flag_key';
export const VARIANT = 'feature_flag_result_variant';
export const PROVIDER = 'feature_flag_provider_name';
const JOB = 'job=~"$job"';
const CHOSEN = `${KEY}="$flag"`;
const ALL = 'le="+Inf"';
const PROVIDER_EVENTS = 'feature_flag_provider_events(_total)?';
const CHANGED = 'feature_flag_provider_event="configuration_changed"';

/** `name` is a regular expression. */
const named = (name: string, matchers: string[]): string => `{${[`__name__=~"${name}"`, JOB, ...matchers].join(', ')}}`;

/** What a counter gained in the window, with the first sample of each new series. */
export function gained(by: string, name: string, matchers: string[] = [], window = '5m'): string {
  const series = named(name, matchers);
  const fresh = `last_over_time(${series}[${window}]) unless last_over_time(${series}[1h] offset ${window})`;
  return `sum by (${by}) (${fresh} or increase(${series}[${window}]))`;
}

/** The chosen flag's requests, from the recording rules. */
function requests(by: string, matchers: string[], range = '[5m]'): string {
  return `sum by (${by}) (sum_over_time(flag_request:bucket:1m{${[JOB, CHOSEN, ...matchers].join(', ')}}${range}))`;
}

export function errorRate(): string {
  const all = requests(VARIANT, [ALL]);
  return `(${requests(VARIANT, [ALL, 'error_type!=""'])} or 0 * ${all}) / (${all} > 0)`;
}

export function ranking(harm: 'errors' | 'slow'): string {
  return `topk(10, sum by (job, ${KEY}, ${VARIANT}) (flag_variant:blame{${JOB}, harm="${harm}"} > 1))`;
}

export function latency(quantile: number): string {
  return `histogram_quantile(${quantile}, ${requests(`${VARIANT}, le`, [])})`;
}

export function split(): string {
  const served = (by: string): string => gained(by, 'feature_flag_evaluation_success_total', [CHOSEN]);
  return `${served(VARIANT)} / scalar(${served('')})`;
}

export function configurationChanges(): string {
  return gained(PROVIDER, PROVIDER_EVENTS, [CHANGED]);
}

/** Has a value in the minute after a provider's configuration changed. */
export function configurationChanged(): string {
  const series = named(PROVIDER_EVENTS, [CHANGED]);
  return `sum by (${PROVIDER}) (${series} - ${series} offset 1m or ${series} unless last_over_time(${series}[1h] offset 1m)) > 0`;
}

/** Has a value while a variant's share of two minutes is 25 points above that of the two before. */
export function splitChanged(): string {
  const enough = (range: string): string => `(${requests('', [ALL], range)} >= 100)`;
  const share = (range: string): string => `${requests(VARIANT, [ALL], range)} / on () group_left () ${enough(range)}`;
  const now = share('[2m]');
  return `${now} - (${share('[2m] offset 2m')} or 0 * ${now}) > 0.25 and on () ${enough('[2m] offset 2m')}`;
}
