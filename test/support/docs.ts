import { readdirSync, readFileSync } from 'node:fs';

/** The README and the docs. */
export function pages() {
  const docs = readdirSync('docs').filter((name) => name.endsWith('.md'));
  return ['README.md', ...docs.map((name) => `docs/${name}`)].map((file) => ({
    file,
    text: readFileSync(file, 'utf8'),
  }));
}

/** Every fenced block of one language. */
export function codeBlocks(language) {
  const fence = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms');
  return pages().flatMap(({ file, text }) => [...text.matchAll(fence)].map(([, code]) => ({ file, code })));
}

/** Every piece of code in a table or a sentence. */
export function inlineCode() {
  return pages().flatMap(({ file, text }) =>
    [...text.replace(/^```.*?^```/gms, '').matchAll(/`([^`]+)`/g)].map(([, code]) => ({
      file,
      code: code.replaceAll('\\|', '|'),
    })),
  );
}

/** The comment on a block's first line, up to a colon. */
export const titleOf = (code) => /^(?:\/\/|#) ([^:\n]+)/.exec(code)?.[1];

/** The one block whose first line is the comment `title`. */
export function recipe(title) {
  const [block, ...others] = codeBlocks('\\w+').filter(({ code }) => titleOf(code) === title);
  if (!block || others.length > 0) throw new Error(`The docs must have exactly one block titled "${title}".`);
  return block.code;
}
