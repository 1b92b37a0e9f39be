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
