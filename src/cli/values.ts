// Reads what a user types. No message here quotes an argument: a misplaced one may be a password.
import { readFileSync } from 'node:fs';
import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { WrongArguments } from './faults.js';
import type { Limit, Matcher } from './types.js';

export type Header = [name: string, value: string];

export const SECONDS = { ms: 0.001, s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

export function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw new WrongArguments(message);
}

export function urlOf(given: string, name: string): URL {
  demand(
    /^\s*https?:\/\//i.test(given) && URL.canParse(given),
    `${name} must be a valid address that begins with http:// or https://.`,
  );
  const url = new URL(given);
  // Such a character ends the host early, so that a part of the password would be taken for it.
  demand(
    !`${url.pathname}${url.search}${url.hash}`.includes('@'),
    'Percent-encode any /, ? or # in the URL’s password.',
  );
  return url;
}

/** Gives the headers as they are now, since a token in a file may be renewed. */
export function headersOf(given: string): () => Header[] {
  if (!given.startsWith('@')) {
    const header = headerOf(given);
    demand(header, "--header must be one line of ASCII, such as 'Name: value', or @ and a file of such lines.");
    return () => [header];
  }
  let headers: Header[] = [];
  function read(): Header[] {
    let text: string;
    try {
      text = legacyHookDecode(readFileSync(given.slice(1)), 'utf-8');
    } catch (error) {
      throw new WrongArguments(`The file of --header cannot be read: ${(error as { code: string }).code}.`);
    }
    // A pipe can be read only once, and a file is empty for a moment while it is rewritten.
    if (text.trim()) headers = headersIn(text);
    demand(headers.length > 0, 'The file of --header has no header.');
    return headers;
  }
  read();
  return read;
}

function headersIn(file: string): Header[] {
  return file.split(/\r\n?|\n/).flatMap((line, index) => {
    if (/^\s*(#|$)/.test(line)) return [];
    const header = headerOf(line);
    demand(header, `Line ${index + 1} of the file of --header is not a header in ASCII, such as 'Name: value'.`);
    return [header];
  });
}

function headerOf(given: string): Header | undefined {
  const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):\s*([!-~][ -~]*)$/.exec(given.trim()) ?? [];
  return name && value ? [name.toLowerCase(), value] : undefined;
}

const QUOTED = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`/.source;
const MATCHER = new RegExp(`([\\w.]+|${QUOTED})\\s*(=~|!~|!=|=)\\s*(${QUOTED})`, 'g');

export function matchersOf(given: string): Matcher[] {
  const matches = [...given.matchAll(MATCHER)];
  demand(
    matches.length > 0 && /^\s*\{?[\s,]*\}?\s*$/.test(given.replace(MATCHER, '')),
    `--match must be label matchers, such as 'job="shop"'. Keep the inner quotes from the shell.`,
  );
  return matches.map(([text, label = '', operator = '', value = '']) => ({
    text,
    label,
    operator,
    value: value.slice(1, -1),
  }));
}

export function durationOf(given: string): number | undefined {
  const part = /(\d*\.?\d+)\s*(ms|[smhdw])/g;
  if (!given.trim() || given.replace(part, '').trim()) return undefined;
  const parts = [...given.matchAll(part)];
  return parts.reduce((total, [, count, unit]) => total + Number(count) * SECONDS[unit as keyof typeof SECONDS], 0);
}

/** A time is either fixed, or so many seconds ago by the backend's clock. */
export function timeOf(option: string, given: string): { at: number } | { ago: number } {
  const text = given.trim();
  const ago = text === 'now' ? 0 : durationOf(text.replace(/^now-|\s+ago$/, ''));
  if (ago !== undefined) return { ago };
  // ISO 8601 also has a decimal comma and a zone with no minutes, which `Date.parse` has not.
  const iso = text.replace(/(?<=:\d\d),/, '.').replace(/(:\d\d(?:\.\d+)?)\s*([+-]\d\d)$/, '$1$2:00');
  const at = /^\d{10}(\.\d+)?$/.test(text) ? Number(text) : Date.parse(/^\d{4}-\d\d-\d\d/.test(iso) ? iso : '') / 1000;
  demand(at > 0, `${option} must be a duration, such as 30m, or an ISO time.`);
  return { at };
}

/** The sign is demanded, since 0.5 could mean either 0.5% or 50%. */
export function shareOf(given: string): number | undefined {
  return /^\s*\d*\.?\d+\s*%\s*$/.test(given) ? parseFloat(given) / 100 : undefined;
}

export function limitsOf(change: Limit['change'], given: string[] = []): Limit[] {
  const limits = given.map((text) => {
    const [, name = '', percent = ''] = /^(.+)=(.*)$/s.exec(text) ?? [];
    const share = shareOf(percent);
    const range = change === 'drop' ? 'above 0 and under 100' : 'above 0';
    demand(
      name.trim() && share && (change === 'rise' || share < 1),
      `--max-${change} must be an amount and a percentage ${range}, such as purchase=10%.`,
    );
    return { name: name.trim(), change, share };
  });
  demand(new Set(limits.map(({ name }) => name)).size === limits.length, `--max-${change} names an amount twice.`);
  return limits;
}

/** Lists with commas, of an option that may be repeated. */
export function choicesOf(option: string, given: string[] = [], choices: string[]): string[] {
  const chosen = given.flatMap((list) => list.trim().split(/\s*,\s*/));
  demand(
    chosen.every((name) => choices.includes(name)),
    `${option} takes any of ${choices.join(', ')}.`,
  );
  return chosen;
}

export function addressOf(given: string): { host: string; port: number } {
  const [, host, port] = /^(?:\[?(.*?)\]?:)?(\d+)$/.exec(given) ?? [];
  demand(Number(port) <= 65_535, '--listen must be an address and a port, such as 127.0.0.1:9465.');
  return { host: host || '127.0.0.1', port: Number(port) };
}
