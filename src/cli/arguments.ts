import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { WrongArguments } from './faults.js';
import type { Criteria, Scope } from './types.js';
import * as read from './values.js';
import { demand, SECONDS } from './values.js';
import type { Reason } from './verdict/findings.js';
import { MEASURES } from './verdict/measures.js';

export type CommandName = 'check' | 'scan' | 'watch' | 'flags';

export interface Arguments extends Criteria {
  command: CommandName;
  url: URL;
  headers(): read.Header[];
  timeoutSeconds: number;
  /** What to read, given the backend's time. */
  scopeAt(now: number): Scope;
  json: boolean;
  html: string | undefined;
  traces: URL | undefined;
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
const ACCEPTABLE: string[] = ['no-proof', 'unchanged'] satisfies Reason[];
const ALLOWABLE: string[] = MEASURES.filter(({ isAllowable }) => isAllowable).map(({ name }) => name);

/** The options as they were typed. */
type Typed = Partial<
  Record<'variant' | 'baseline' | 'wait' | 'html' | 'listen' | 'since' | 'until' | 'url' | 'timeout', string> &
    Record<'maxAddedErrors' | 'maxSlowdown' | 'unit' | 'traces', string> &
    Record<'accept' | 'allow' | 'header' | 'match' | 'maxDrop' | 'maxRise', string[]> & { json: boolean }
>;

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function createProgram(write: (text: string) => void): Command {
  const program = new Command('openfeature-otel-hooks')
    .exitOverride()
    .configureOutput({ writeOut: write, writeErr() {} })
    .configureHelp({ showGlobalOptions: true })
    .helpCommand(false)
    .version(version, '--version')
    .option('--url <url>', 'of a Prometheus API, with any path, user and password; or PROMETHEUS_URL')
    .option('--header <header>', "'Name: …', or @<file>. May be repeated", repeated)
    .option('--match <matchers>', `label matchers as in PromQL, such as 'job="shop"'`, repeated)
    .option('--timeout <duration>', 'for one reply. By default 30s')
    .option(
      '--since <time>',
      'a duration ago, or an ISO time. By default an hour; the start of --wait; for flags, a week',
    );
  const check = program
    .command('check <flag>')
    .description(
      'May this rollout go on? It exits with 0 to go on, 2 to roll back, 3 to hold or wait, and 1 for an error.',
    )
    .option('--variant <new>', 'the variant to judge')
    .option('--baseline <old>', 'the variant to compare it with, if there are several others')
    .option('--wait <duration>', 'how long the step bakes. Only a variant that is worse ends it early')
    .option('--accept <reasons>', `go on at these too: ${ACCEPTABLE.join(', ')}`, repeated);
  const scan = program
    .command('scan')
    .description('Which flag is to blame? It exits with 2 if a variant is worse, 3 if it cannot tell, and else 0.');
  const watch = program
    .command('watch')
    .description('Scan each minute, and serve the verdicts at /metrics and as a page.')
    .option('--listen <address>', 'by default 127.0.0.1:9465');
  const flags = program.command('flags').description('Which flags are in use?');

  for (const command of [check, scan, watch])
    command
      .option('--max-added-errors <share>', "that may fail, hang and so on, on top of the baseline's. By default 1%")
      .option('--max-slowdown <share>', 'or a time, such as 20ms. By default 15% or 1 ms, whichever is more')
      .option('--max-drop <amount=share>', 'such as purchase=10%, for an amount in requests.amounts', repeated)
      .option('--max-rise <amount=share>', 'such as gen_ai.usage.output_tokens=20%', repeated)
      .option('--allow <measures>', `that may get worse: any of ${ALLOWABLE.join(', ')}`, repeated)
      .option('--unit <unit>', 'what the flag is split by: user or request. By default user, if there are cohorts')
      .option(
        '--traces <url>',
        'of the page of Jaeger, or of Zipkin if it ends in /zipkin, for a link to the requests',
      );
  for (const command of [check, scan, flags])
    command.option('--until <time>', 'a duration ago, or an ISO time').option('--json', 'print one JSON object');
  for (const command of [check, scan]) command.option('--html <file>', 'also write the page');
  for (const command of [program, ...program.commands]) refuseMistakes(command);
  return program.addHelpText('after', () => `\n${check.configureHelp({}).helpInformation()}`);
}

/** Commander would let the last of two values win, and take the next option for a value that an empty variable has left out. */
function refuseMistakes(command: Command): void {
  for (const option of command.options.filter(({ required }) => required)) {
    const { long, parseArg } = option;
    option.argParser((value, earlier: unknown) => {
      demand(!/^--[a-z]/.test(value), `${long} has a missing value.`);
      demand(parseArg || earlier === undefined, `${long} is given twice.`);
      return parseArg ? repeated(value, earlier as string[]) : value;
    });
  }
}

/** Gives text in place of arguments if that is all that was asked for. */
export function readArguments(args: string[], env: NodeJS.ProcessEnv): Arguments | string {
  let output = '';
  let chosen: Command | undefined;
  const program = createProgram((text) => (output += text)).hook('preSubcommand', (_, command) => {
    chosen = command;
  });
  try {
    program.parse(args, { from: 'user' });
  } catch (error) {
    if (error instanceof WrongArguments) throw error;
    if (!(error instanceof CommanderError) || error.exitCode !== 0) throw new WrongArguments(mistakeIn(error, chosen));
    // These exit with 0, which a pipeline would read as "go on". A mistyped -H is enough for that.
    const isAlone = args.length === (program.commands.some((one) => one.name() === args[0]) ? 2 : 1);
    demand(isAlone, '--help and --version go with no other argument. For a header, write --header.');
    return output.trimEnd();
  }
  demand(chosen, NO_COMMAND);
  return argumentsOf(chosen.name() as CommandName, chosen.args[0] ?? '', chosen.optsWithGlobals(), env);
}

const NO_COMMAND = 'The command must be scan, watch, check or flags.';

/** Commander's own messages quote the arguments, and a misplaced one may be a password. */
function mistakeIn(error: unknown, command: Command | undefined): string {
  const { code, message } = error as CommanderError;
  const option = /--?[a-z-]+/i.exec(message)?.[0];
  if (code === 'commander.optionMissingArgument') return `${option} has a missing value.`;
  if (!command) return NO_COMMAND;
  if (code === 'commander.unknownOption') return `The command ${command.name()} has no option ${option}.`;
  return command.name() === 'check'
    ? 'The command check takes one flag key. Put an argument with spaces in quotes.'
    : `The command ${command.name()} takes no flag key.`;
}

function argumentsOf(command: CommandName, flag: string, typed: Typed, env: NodeJS.ProcessEnv): Arguments {
  const headers = (typed.header ?? []).map(read.headersOf);
  const { variant = '', baseline, html } = typed;
  demand(command !== 'check' || (flag && variant), 'Name the flag, and its new variant with --variant.');
  demand(baseline !== variant && baseline !== '', '--baseline must name another variant than --variant.');
  demand(html !== '', '--html must name a file.');
  const waitSeconds = read.durationOf(typed.wait ?? '') ?? 0;
  demand(typed.wait === undefined || waitSeconds, '--wait must be a duration, such as 15m.');
  demand(!waitSeconds || typed.until === undefined, '--wait cannot go with --until.');
  const timeoutSeconds = read.durationOf(typed.timeout ?? '30s');
  demand(timeoutSeconds && timeoutSeconds <= SECONDS.d, '--timeout must be a duration of at most a day, such as 2m.');

  const url = typed.url ?? env.PROMETHEUS_URL;
  demand(url, 'Say where Prometheus is, with --url or PROMETHEUS_URL.');

  return {
    command,
    url: read.urlOf(url, 'The URL'),
    headers: () => headers.flatMap((current) => current()),
    timeoutSeconds,
    scopeAt: scopeOf(command, typed, waitSeconds),
    ...criteriaOf(typed),
    json: typed.json ?? false,
    html,
    traces: typed.traces === undefined ? undefined : read.urlOf(typed.traces, '--traces'),
    flag,
    variant,
    baseline,
    waitSeconds,
    accepted: read.choicesOf('--accept', typed.accept, ACCEPTABLE),
    listen: read.addressOf(typed.listen ?? '127.0.0.1:9465'),
  };
}

function scopeOf(command: CommandName, typed: Typed, waitSeconds: number): Arguments['scopeAt'] {
  const matchers = (typed.match ?? []).flatMap(read.matchersOf);
  const start = typed.since === undefined ? undefined : read.timeOf('--since', typed.since);
  const finish = read.timeOf('--until', typed.until ?? 'now');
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

function criteriaOf(typed: Typed): Criteria {
  const errors = read.shareOf(typed.maxAddedErrors ?? '1%');
  demand(errors && errors < 1, '--max-added-errors must be a percentage above 0 and under 100, such as 5%.');
  const given = typed.maxSlowdown;
  const slowdown = given === undefined ? 0.15 : (read.shareOf(given) ?? 0);
  const slowdownSeconds = given === undefined ? 0.001 : (read.durationOf(given) ?? 0);
  demand(slowdown || slowdownSeconds, '--max-slowdown must be a percentage or a time above 0, such as 5% or 20ms.');
  const allowed = read.choicesOf('--allow', typed.allow, ALLOWABLE);
  const { unit = 'user' } = typed;
  demand(unit === 'user' || unit === 'request', '--unit must be user or request.');
  const amounts = [...read.limitsOf('drop', typed.maxDrop), ...read.limitsOf('rise', typed.maxRise)];
  return { tolerance: { errors, slowdown, slowdownSeconds, allowed, amounts }, unit };
}
