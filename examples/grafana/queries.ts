// The dashboard's PromQL. docs/queries.md says why a plain `increase` of a plain name is not enough.
export const KEY = 'feature_flag_key';
export const VARIANT = 'feature_flag_result_variant';
export const CHOSEN = `${KEY}="$flag"`;

const requests = (part: 'count' | 'bucket'): string => `feature_flag_request_duration(_seconds)?_${part}`;

/** What a counter gained in the window, with the first sample of each new series. `name` is a regular expression. */
export function gained(by: string, name: string, matchers: string[] = [], window = '5m'): string {
  const series = `{${[`__name__=~"${name}"`, 'job=~"$job"', ...matchers].join(', ')}}`;
  const fresh = `last_over_time(${series}[${window}]) unless last_over_time(${series}[1h] offset ${window})`;
  return `sum by (${by}) (${fresh} or increase(${series}[${window}]))`;
}

export function errorRate(by: string, matchers: string[], minRequests = 0): string {
  const all = gained(by, requests('count'), matchers);
  return `(${gained(by, requests('count'), [...matchers, 'error_type!=""'])} or 0 * ${all}) / (${all} > ${minRequests})`;
}

export function ranking(): string {
  const variantsOnly = [`${KEY}!="_OTHER"`, `${VARIANT}!~"_ERROR|_MIXED|_OTHER"`];
  const rates = errorRate(`job, ${KEY}, ${VARIANT}`, variantsOnly, 9);
  return `sort_desc(max by (job, ${KEY}) (${rates}) - min by (job, ${KEY}) (${rates}))`;
}

export function latency(quantile: number): string {
  return `histogram_quantile(${quantile}, ${gained(`${VARIANT}, le`, requests('bucket'), [CHOSEN])})`;
}

export function split(): string {
  const served = (by: string): string => gained(by, 'feature_flag_evaluation_success_total', [CHOSEN]);
  return `${served(VARIANT)} / scalar(${served('')})`;
}
