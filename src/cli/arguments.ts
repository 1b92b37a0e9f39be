import { parseArgs } from 'node:util';
import { WrongArguments } from './faults.js';
import type { Criteria, MeasureName, Scope } from './types.js';
import * as read from './values.js';
import { demand, SECONDS } from './values.js';

export const USAGE = `May this rollout go on? It exits with 0 for fine, 2 for worse, 3 for undecided, and 1 for an error.
  openfeature-otel-hooks check <flag> --variant <new> [--baseline <old>] [--wait <duration>] [--html <file>]

Which flag is to blame? It exits with 2 if a variant is worse, else with 0, or with 3 if there are no flags to read.
  openfeature-otel-hooks scan [--html <file>]

Scan each minute, and serve the verdicts at /metrics and as a page:
  openfeature-otel-hooks watch [--listen 127.0.0.1:9465]

Which flags are in use?
  openfeature-otel-hooks flags

check, scan and watch take:
  --max-added-errors 1%   the share of requests that may fail, hang and so on, on top of the baseline's
  --max-slowdown 15%      or a time, such as 20ms. By default 15% or 1 ms, whichever is more
  --allow tail,rejected   measures that may get worse: any of tail, rejected and degraded
  --unit user|request     what the flag is split by. By default user, wherever there are cohorts

All take:
  --url <url>             of a Prometheus API, with any path, user and password; or PROMETHEUS_URL
  --header 'Name: …'      or @<file>. May be repeated
  --match 'job="shop"'    label matchers, as in PromQL
  --timeout 30s           for one reply
  --since, --until        a duration ago, such as 30m, or an ISO time. By default the last hour; with --wait,
                          from its own start; for flags, the last week. watch takes only a duration, as --since
  --json                  except for watch

  openfeature-otel-hooks --version`;

const COMMANDS = ['check', 'scan', 'watch', 'flags'] as const;
export type Command = (typeof COMMANDS)[number];

export interface Arguments extends Criteria {
  command: Command;
  url: URL;
  headers(): read.Header[];
  timeoutSeconds: number;
  /** What to read, given the backend's time. */
  scopeAt(now: number): Scope;
  json: boolean;
  html: string | undefined;
  /** For `check`. */
  flag: string;
  variant: string;
  baseline: string | undefined;
  waitSeconds: number;
  /** For `watch`. */
  listen: { host: string; port: number };
}

const MAX_HOURS = 12;
/** The newest samples are still on their way, and VictoriaMetrics puts older ones in their place. */
export const LAG_SECONDS = 30;
const MAY_GET_WORSE: string[] = ['tail', 'rejected', 'degraded'] satisfies MeasureName[];

const text = { type: 'string' } as const;
const texts = { type: 'string', multiple: true } as const;
const JUDGING = ['check', 'scan', 'watch'];
const READING_ONCE = ['check', 'scan', 'flags'];
/** An option with no `of` is for every command. */
const OPTIONS = {
  variant: { ...text, of: ['check'] },
  baseline: { ...text, of: ['check'] },
  wait: { ...text, of: ['check'] },
  html: { ...text, of: ['check', 'scan'] },
  listen: { ...text, of: ['watch'] },
  'max-added-errors': { ...text, of: JUDGING },
  'max-slowdown': { ...text, of: JUDGING },
  allow: { ...texts, of: JUDGING },
  unit: { ...text, of: JUDGING },
  until: { ...text, of: READING_ONCE },
  json: { type: 'boolean', of: READING_ONCE },
  since: text,
  url: text,
  header: texts,
  match: texts,
  timeout: text,
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

type Parsed = ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>>;
type Values = Parsed['values'];

export function readArguments(args: string[], env: NodeJS.ProcessEnv): Arguments | 'help' | 'version' {
  const { values, positionals } = parse(args);
  const [name, flag = '', ...rest] = positionals;
  const command = COMMANDS.find((one) => one === name);
  for (const option of ['help', 'version'] as const) {
    if (!values[option]) continue;
    // These exit with 0, which a pipeline would read as "go on". A mistyped -H is enough for that.
    demand(args.length === (command ? 2 : 1), `--${option} goes with no other argument. For a header, write --header.`);
    return option;
  }
  demand(command, 'The command must be scan, watch, check or flags.');
  for (const [option, rule] of Object.entries(OPTIONS)) {
    const commands: readonly string[] = 'of' in rule ? rule.of : COMMANDS;
    demand(!(option in values) || commands.includes(command), `--${option} is an option of ${commands.join(', ')}.`);
  }

  const headers = (values.header ?? []).map(read.headersOf);
  const { variant = '', baseline, html } = values;
  if (command === 'check') {
    demand(flag && rest.length === 0, 'The command check takes one flag key. Put an argument with spaces in quotes.');
    demand(variant, 'Name the new variant with --variant.');
    demand(baseline !== variant && baseline !== '', '--baseline must name another variant than --variant.');
  } else demand(positionals.length === 1, `The command ${command} takes no flag key.`);
  demand(html !== '', '--html must name a file.');
  const waitSeconds = read.durationOf(values.wait ?? '') ?? 0;
  demand(values.wait === undefined || waitSeconds, '--wait must be a duration, such as 15m.');
  demand(!waitSeconds || values.until === undefined, '--wait cannot go with --until.');
  const timeoutSeconds = read.durationOf(values.timeout ?? '30s');
  demand(timeoutSeconds && timeoutSeconds <= SECONDS.d, '--timeout must be a duration of at most a day, such as 2m.');

  return {
    command,
    url: read.urlOf(values.url ?? env.PROMETHEUS_URL),
    headers: () => headers.flatMap((current) => current()),
    timeoutSeconds,
    scopeAt: scopeOf(command, values, waitSeconds),
    ...criteriaOf(values),
    json: values.json ?? false,
    html,
    flag,
    variant,
    baseline,
    waitSeconds,
    listen: read.addressOf(values.listen ?? '127.0.0.1:9465'),
  };
}

function parse(args: string[]): Parsed {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    const { code, message } = error as { code: string; message: string };
    const option = /--?[a-z-]+/i.exec(message)?.[0];
    throw new WrongArguments(
      code === 'ERR_PARSE_ARGS_UNKNOWN_OPTION'
        ? `There is no option ${option}.`
        : `${option} has a missing or wrong value.`,
    );
  }
}

function scopeOf(command: Command, values: Values, waitSeconds: number): Arguments['scopeAt'] {
  const matchers = (values.match ?? []).flatMap(read.matchersOf);
  const start = values.since === undefined ? undefined : read.timeOf('--since', values.since);
  const finish = read.timeOf('--until', values.until ?? 'now');
  const isFixed = start !== undefined && 'at' in start;
  demand(command !== 'watch' || !isFixed, 'For watch, --since must be a duration, such as 30m.');

  function scopeAt(now: number): Scope {
    const resolve = (time: typeof finish): number => ('at' in time ? time.at : now - time.ago);
    const end = Math.min(resolve(finish), now);
    const until = Math.min(end, now - LAG_SECONDS);
    const usualSince = waitSeconds ? now : until - (command === 'flags' ? SECONDS.w : SECONDS.h);
    const since = start ? resolve(start) : usualSince;
    demand(since < end || (waitSeconds && since === end), '--since must be in the past, and before --until.');
    // With no minute to judge, these two would report that no flag is worse.
    demand(
      (command !== 'scan' && command !== 'watch') || until - since >= SECONDS.m,
      `The command ${command} needs a whole minute before the newest ${LAG_SECONDS} seconds. Lengthen --since.`,
    );
    demand(
      command === 'flags' || (waitSeconds ? now + waitSeconds : until) - since <= MAX_HOURS * SECONDS.h + 1,
      `The command ${command} reads at most ${MAX_HOURS} hours. Shorten --since or --wait.`,
    );
    return { matchers, since, until };
  }
  // A mistake is named before the backend is asked, unless that takes the backend's clock.
  if (!isFixed) scopeAt(Date.now() / 1000);
  return scopeAt;
}

function criteriaOf(values: Values): Criteria {
  const errors = read.shareOf(values['max-added-errors'] ?? '1%');
  demand(errors && errors < 1, '--max-added-errors must be a percentage above 0 and under 100, such as 5%.');
  const given = values['max-slowdown'];
  const slowdown = given === undefined ? 0.15 : (read.shareOf(given) ?? 0);
  const slowdownSeconds = given === undefined ? 0.001 : (read.durationOf(given) ?? 0);
  demand(slowdown || slowdownSeconds, '--max-slowdown must be a percentage or a time above 0, such as 5% or 20ms.');
  const allowed = (values.allow ?? []).flatMap((list) => list.trim().split(/\s*,\s*/));
  demand(
    allowed.every((name) => MAY_GET_WORSE.includes(name)),
    `--allow takes any of ${MAY_GET_WORSE.join(', ')}.`,
  );
  const { unit = 'user' } = values;
  demand(unit === 'user' || unit === 'request', '--unit must be user or request.');
  return { tolerance: { errors, slowdown, slowdownSeconds, allowed: allowed as MeasureName[] }, unit };
}
