import { printable } from './print/text.js';

// Each write hears of its own failure.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

function write(stream: NodeJS.WriteStream, lines: string[]): Promise<NodeJS.ErrnoException | null | undefined> {
  return new Promise((done) => stream.write(lines.map((line) => `${printable(line)}\n`).join(''), done));
}

/** Writes the answer. A reader such as `head` may leave early, but an answer that is lost in any other way is an error. */
export async function print(lines: string[]): Promise<void> {
  const error = await write(process.stdout, lines);
  if (error && error.code !== 'EPIPE') throw new Error(`The output cannot be written: ${error.code}.`);
}

/** Writes progress or an error. No verdict depends on whether that arrives. */
export async function tell(line: string): Promise<void> {
  await write(process.stderr, [line]);
}
