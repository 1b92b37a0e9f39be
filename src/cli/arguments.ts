// No message here quotes an argument: a misplaced one may be a password.
import { parseArgs } from 'node:util';
import { WrongArguments } from './faults.js';
import type { Question, Scope } from './types.js';

export const USAGE = `May this rollout go on?
  openfeature-otel-hooks check <flag> --variant <new> [--baseline <old>] [--wait <duration>]
                               [--max-added-errors 1%] [--max-slowdown 15%]
  It exits with 0 for fine, 2 for worse, 3 for undecided, and 1 for an error.

Which flags are in use?
  openfeature-otel-hooks flags

Both take:
  --url <url>           of a Prometheus API, with any path, user and password; or PROMETHEUS_URL
  --header 'Name: …'    may be repeated
  --match 'job="shop"'  label matchers, as in PromQL
  --since, --until      a duration ago, such as 30m, or an ISO time. By default check reads the last
                        hour, or with --wait from its own start, and flags the last week.
  --json`;

export interface Arguments extends Scope {
  url: URL;
  headers: [name: string, value: string][];
  json: boolean;
  /** For `check`. */
  question?: Question;
  waitSeconds?: number;
}

const SECONDS = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };
const MAX_CHECK_HOURS = 12;
/** The newest samples are still on their way, and VictoriaMetrics puts older ones in their place. */
const LAG_SECONDS = 30;

export const latestTime = (): number => Date.now() / 1000 - LAG_SECONDS;

const text = { type: 'string' } as const;
const texts = { type: 'string', multiple: true } as const;
const CHECK_OPTIONS = { variant: text, baseline: text, wait: text, 'max-added-errors': text, 'max-slowdown': text };
const OPTIONS = {
  ...CHECK_OPTIONS,
  url: text,
  header: texts,
  match: texts,
  since: text,
  until: text,
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw new WrongArguments(message);
}

/** `undefined` if the user asks for help. */
export function readArguments(args: string[], env: NodeJS.ProcessEnv): Arguments | undefined {
  const { values, positionals } = parse(args);
  if (values.help) return undefined;
  const [command, flag = '', ...rest] = positionals;
  demand(command === 'check' || command === 'flags', 'The command must be check or flags.');

  const common = {
    url: urlOf(values.url ?? env.PROMETHEUS_URL),
    headers: (values.header ?? []).map(headerOf),
    matchers: (values.match ?? []).flatMap(matchersOf),
    json: values.json ?? false,
  };
  const waitSeconds = values.wait === undefined ? undefined : durationOf(values.wait);
  demand(values.wait === undefined || waitSeconds, '--wait must be a duration, such as 15m.');
  demand(!waitSeconds || values.until === undefined, '--wait cannot go with --until.');
  const now = Date.now() / 1000;
  const end = Math.min(values.until === undefined ? now : timeOf('--until', values.until, now), now);
  const until = Math.min(end, latestTime());
  const usualSince = waitSeconds ? now : until - (command === 'check' ? SECONDS.h : SECONDS.w);
  const since = values.since === undefined ? usualSince : timeOf('--since', values.since, now);
  demand(since < end || (waitSeconds && since === end), '--since must be in the past, and before --until.');

  if (command === 'flags') {
    const misplaced = Object.keys(CHECK_OPTIONS).find((name) => name in values);
    demand(!misplaced, `--${misplaced} is an option of check.`);
    demand(positionals.length === 1, 'The command flags takes no flag key.');
    return { ...common, since, until };
  }

  const { variant, baseline } = values;
  demand(flag && rest.length === 0, 'The command check takes one flag key. Put an argument with spaces in quotes.');
  demand(variant, 'Name the new variant with --variant.');
  demand(baseline !== variant && baseline !== '', '--baseline must name another variant than --variant.');
  demand(
    end + (waitSeconds ?? 0) - since <= MAX_CHECK_HOURS * SECONDS.h + 1,
    `The command check reads at most ${MAX_CHECK_HOURS} hours. Shorten --since or --wait.`,
  );
  const tolerance = {
    errors: shareOf('--max-added-errors', values['max-added-errors'] ?? '1%'),
    slowdown: shareOf('--max-slowdown', values['max-slowdown'] ?? '15%'),
  };
  demand(tolerance.errors < 1, '--max-added-errors must be under 100%.');
  return { ...common, since, until, waitSeconds, question: { flag, variant, baseline, tolerance } };
}

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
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

function urlOf(given: string | undefined): URL {
  demand(given, 'Say where Prometheus is, with --url or PROMETHEUS_URL.');
  demand(
    /^https?:\/\//i.test(given) && URL.canParse(given),
    'The URL must be a valid one that begins with http:// or https://.',
  );
  const url = new URL(given);
  // Such a character ends the host early, so that a part of the password would be taken for it.
  demand(
    !`${url.pathname}${url.search}${url.hash}`.includes('@'),
    'Percent-encode any /, ? or # in the URL’s password.',
  );
  return url;
}

function headerOf(given: string): [string, string] {
  const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):\s*([!-~][ -~]*)$/.exec(given.trim()) ?? [];
  demand(name && value, "--header must be one line of ASCII, such as 'Name: value'.");
  return [name, value];
}

const QUOTED = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`/.source;
const MATCHER = new RegExp(`(?:[\\w.]+|${QUOTED})\\s*(?:=~|!~|!=|=)\\s*(?:${QUOTED})`, 'g');

function matchersOf(given: string): string[] {
  const matchers = given.match(MATCHER);
  const isWhole = /^\s*\{?[\s,]*\}?\s*$/.test(given.replace(MATCHER, ''));
  demand(
    matchers && isWhole,
    `--match must be label matchers, such as 'job="shop"'. Keep the inner quotes from the shell.`,
  );
  return matchers;
}

function durationOf(given: string): number | undefined {
  if (!/^(\d+(\.\d+)?[smhdw])+$/.test(given)) return undefined;
  const parts = [...given.matchAll(/([\d.]+)(\w)/g)];
  return parts.reduce((total, [, count, unit]) => total + Number(count) * SECONDS[unit as keyof typeof SECONDS], 0);
}

function timeOf(option: string, given: string, now: number): number {
  const ago = durationOf(given);
  const time = ago === undefined ? Date.parse(/^\d{4}-\d\d-\d\d/.test(given) ? given : '') / 1000 : now - ago;
  demand(time > 0, `${option} must be a duration, such as 30m, or an ISO time.`);
  return time;
}

/** The sign is demanded, since 0.5 could mean either 0.5% or 50%. */
function shareOf(option: string, given: string): number {
  const share = /^\d*\.?\d+%$/.test(given) ? parseFloat(given) / 100 : 0;
  demand(share > 0, `${option} must be a percentage above 0, such as 5%.`);
  return share;
}
