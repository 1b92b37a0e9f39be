/** A label can hold anything. This keeps what a terminal would obey out of it, and leaves JSON valid. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function escapeHtml(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export const iso = (seconds: number): string => new Date(1000 * seconds).toISOString();

export const dateAndTime = (seconds: number): string => `${iso(seconds).slice(0, 16).replace('T', ' ')} UTC`;

export const clock = (isoTime: string): string => `${isoTime.slice(11, 16)} UTC`;

export function list(items: string[], last: 'and' | 'or' = 'and'): string {
  return new Intl.ListFormat('en-GB', { type: last === 'and' ? 'conjunction' : 'disjunction' }).format(items);
}

const MAX_NAMED = 3;

/** The first few names. */
export function some(names: string[]): string {
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
  return names.slice(0, MAX_NAMED).join(', ') + more;
}

export const count = (number: number): string => Math.round(number).toLocaleString('en');

export const plural = (number: number, noun: string): string => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

/** What is not known is a dash. A share that is not zero never reads as zero. */
export function percent(share: number | null): string {
  if (share === null) return '-';
  return share > 0 && share < 0.0005 ? '<0.1%' : `${(100 * share).toFixed(1)}%`;
}

export function duration(seconds: number | null): string {
  if (seconds === null) return '-';
  return seconds >= 1 ? `${seconds.toFixed(1)} s` : `${(1000 * seconds).toFixed(seconds < 0.01 ? 1 : 0)} ms`;
}

/** The first row is the heading. `alignment` has an `l` or an `r` for each column. */
export function table(alignment: string, rows: string[][]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = [...alignment].map((_, column) =>
    cells.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  const pad = (text: string, column: number): string =>
    alignment[column] === 'l' ? text.padEnd(widths[column] ?? 0) : text.padStart(widths[column] ?? 0);
  return cells.map((row) => row.map(pad).join('  ').trimEnd());
}
