// The dashboard's PromQL. Only the ranking needs the command `watch`.
export const KEY = 'feature_flag_key';
export const VARIANT = 'feature_flag_result_variant';
export const PROVIDER = 'feature_flag_provider_name';
/** No query adds up across these, so staging never shows in a line of production. */
export const ENVIRONMENT = [
  'cluster',
  'namespace',
  'deployment_environment_name',
  'deployment_environment',
  'k8s_cluster_name',
  'k8s_namespace_name',
];
/** The labels that have a menu. */
export const MENUS = ['job', ...ENVIRONMENT];
export const PICKED = MENUS.map((label) => `${label}=~"$${label}"`).join(', ');
const CHOSEN = `${KEY}="$flag"`;
// A name gains a suffix on its way through OTLP, and not in every scrape.
const PROVIDER_EVENTS = ['feature_flag_provider_events_total', 'feature_flag_provider_events'];
const ENDED = ['feature_flag_request_ended_total', 'feature_flag_request_ended'];
const TIME = ['_seconds_total', '_total', ''].map((suffix) => `feature_flag_request_time${suffix}`);
const BUCKETS = ['_seconds', ''].map((unit) => `feature_flag_request_duration${unit}_bucket`);
const OUTCOME = 'feature_flag_request_outcome';
const CHANGED = 'feature_flag_provider_event="configuration_changed"';

const sumBy = (labels: string[], query: string): string =>
  `sum by (${[...ENVIRONMENT, ...labels].join(', ')}) (${query})`;
const IN_ENVIRONMENT = `on (${ENVIRONMENT.join(', ')})`;

const select = (name: string, matchers: string[]): string => `${name}{${[PICKED, ...matchers].join(', ')}}`;

/** What a counter gained in so many minutes, which ended `ago` minutes ago. A series that is new, or was reset, counts in full. docs/backends.md explains `* 1`. */
export function gained(by: string[], names: string[], matchers: string[] = [], minutes = 5, ago = 0): string {
  const gains = names.map((name) => {
    const series = select(name, matchers);
    const now = `last_over_time(${series}[${minutes}m]${ago ? ` offset ${ago}m` : ''})`;
    return `${now} - last_over_time(${series}[1h] offset ${minutes + ago}m) >= 0 or ${now} * 1`;
  });
  return sumBy(by, gains.join(' or '));
}

export function requests(by: string[], minutes?: number, ago?: number): string {
  return gained(by, ENDED, [CHOSEN], minutes, ago);
}

export function openRequests(): string {
  return sumBy([VARIANT], `last_over_time(${select('feature_flag_request_active', [CHOSEN])}[3m])`);
}

export function errorRate(): string {
  const all = requests([VARIANT]);
  return `(${gained([VARIANT], ENDED, [CHOSEN, `${OUTCOME}="failed"`])} or 0 * ${all}) / (${all} > 0)`;
}

/** The verdicts of `watch`: 2 for worse, 1 for undecided and 0 for fine. */
export function ranking(): string {
  const ranks = ['fine', 'undecided', 'worse'].map(
    (verdict, rank) => `${rank} * ${select('feature_flag_rollout_verdict', [`verdict="${verdict}"`])}`,
  );
  const labels = [...ENVIRONMENT, 'job', KEY, VARIANT, 'verdict', 'reason'];
  return `sort_desc(max by (${labels.join(', ')}) (${ranks.join(' or ')}))`;
}

/** Of the requests that did not fail. */
export function meanTime(): string {
  return `${gained([VARIANT], TIME, [CHOSEN])} / (${gained([VARIANT], ENDED, [CHOSEN, `${OUTCOME}!="failed"`])} > 0)`;
}

/** A flag has buckets once it is split. */
export function latency(quantile: number): string {
  return `histogram_quantile(${quantile}, ${gained([VARIANT, 'le'], BUCKETS, [CHOSEN])})`;
}

export function split(): string {
  const served = (by: string[]): string => gained(by, ['feature_flag_evaluation_success_total'], [CHOSEN]);
  return `${served([VARIANT])} / ${IN_ENVIRONMENT} group_left () ${served([])}`;
}

export function configurationChanges(): string {
  return gained([PROVIDER], PROVIDER_EVENTS, [CHANGED]);
}

/** Has a value in the minute after a provider's configuration changed. */
export function configurationChanged(): string {
  return `${gained([PROVIDER], PROVIDER_EVENTS, [CHANGED], 1)} > 0`;
}

/** Has a value while a variant's share of two minutes is 25 points above that of the two before. */
export function splitChanged(): string {
  const enough = (ago: number): string => `(${requests([], 2, ago)} >= 100)`;
  const share = (ago: number): string =>
    `${requests([VARIANT], 2, ago)} / ${IN_ENVIRONMENT} group_left () ${enough(ago)}`;
  return `${share(0)} - (${share(2)} or 0 * ${share(0)}) > 0.25 and ${IN_ENVIRONMENT} ${enough(2)}`;
}
