// The dashboard's PromQL. docs/queries.md says why a plain `increase` of a plain name is not enough.
export const KEY = 'feature_flag_key';
export const VARIANT = 'feature_flag_result_variant';
export const PROVIDER = 'feature_flag_provider_name';
/** No query adds up across these, so staging never shows in a line of production. */
export const ENVIRONMENT = ['cluster', 'namespace', 'deployment_environment_name'];
/** The labels that have a menu. */
export const MENUS = ['job', ...ENVIRONMENT];
export const PICKED = MENUS.map((label) => `${label}=~"$${label}"`).join(', ');
const CHOSEN = `${KEY}="$flag"`;
const ALL = 'le="+Inf"';
const PROVIDER_EVENTS = 'feature_flag_provider_events(_total)?';
const CHANGED = 'feature_flag_provider_event="configuration_changed"';

const sumBy = (labels: string[], query: string): string =>
  `sum by (${[...ENVIRONMENT, ...labels].join(', ')}) (${query})`;
const IN_ENVIRONMENT = `on (${ENVIRONMENT.join(', ')})`;

/** `name` is a regular expression. */
const named = (name: string, matchers: string[]): string =>
  `{${[`__name__=~"${name}"`, PICKED, ...matchers].join(', ')}}`;

/** What a counter gained in the window, with the first sample of each new series. */
export function gained(by: string[], name: string, matchers: string[] = [], window = '5m'): string {
  const series = named(name, matchers);
  const fresh = `last_over_time(${series}[${window}]) unless last_over_time(${series}[1h] offset ${window})`;
  return sumBy(by, `${fresh} or increase(${series}[${window}])`);
}

/** The chosen flag's requests, from the recording rules. */
function requests(by: string[], matchers: string[], range = '[5m]'): string {
  return sumBy(by, `sum_over_time(flag_request:bucket:1m{${[PICKED, CHOSEN, ...matchers].join(', ')}}${range})`);
}

export function errorRate(): string {
  const all = requests([VARIANT], [ALL]);
  return `(${requests([VARIANT], [ALL, 'error_type!=""'])} or 0 * ${all}) / (${all} > 0)`;
}

export function ranking(harm: 'errors' | 'slow'): string {
  const scores = sumBy(['job', KEY, VARIANT], `flag_variant:blame{${PICKED}, harm="${harm}"} > 1`);
  return `topk by (${ENVIRONMENT.join(', ')}) (10, ${scores})`;
}

export function latency(quantile: number): string {
  return `histogram_quantile(${quantile}, ${requests([VARIANT, 'le'], [])})`;
}

export function split(): string {
  const served = (by: string[]): string => gained(by, 'feature_flag_evaluation_success_total', [CHOSEN]);
  return `${served([VARIANT])} / ${IN_ENVIRONMENT} group_left () ${served([])}`;
}

export function configurationChanges(): string {
  return gained([PROVIDER], PROVIDER_EVENTS, [CHANGED]);
}

/** Has a value in the minute after a provider's configuration changed. */
export function configurationChanged(): string {
  const series = named(PROVIDER_EVENTS, [CHANGED]);
  const gain = `${series} - ${series} offset 1m or ${series} unless last_over_time(${series}[1h] offset 1m)`;
  return `${sumBy([PROVIDER], gain)} > 0`;
}

/** Has a value while a variant's share of two minutes is 25 points above that of the two before. */
export function splitChanged(): string {
  const enough = (range: string): string => `(${requests([], [ALL], range)} >= 100)`;
  const share = (range: string): string =>
    `${requests([VARIANT], [ALL], range)} / ${IN_ENVIRONMENT} group_left () ${enough(range)}`;
  const now = share('[2m]');
  return `${now} - (${share('[2m] offset 2m')} or 0 * ${now}) > 0.25 and ${IN_ENVIRONMENT} ${enough('[2m] offset 2m')}`;
}
