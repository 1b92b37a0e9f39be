import { readdirSync, readFileSync } from 'node:fs';

/** Every fenced block of one language in the README and the docs. */
export function codeBlocks(language) {
  return [
    'README.md',
    ...readdirSync('docs')
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ].flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => ({
      file,
      code,
    })),
  );
}

/** The one block whose first line is the comment `title`. */
export function recipe(title) {
  const [block, ...others] = codeBlocks('\\w+').filter(({ code }) => /^(?:\/\/|#) ([^:\n]+)/.exec(code)?.[1] === title);
  if (!block || others.length > 0) throw new Error(`The docs must have exactly one block titled "${title}".`);
  return block.code;
}
