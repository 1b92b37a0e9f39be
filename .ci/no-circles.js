// An ESLint rule against files that import each other in a circle. Unlike those of the import plugins, it follows types too.
import { readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const fileOf = (from, specifier) =>
  /^\..*\.js$/.test(specifier) && resolve(dirname(from), specifier.replace(/js$/, 'ts'));

/** The files by which `from` imports `to`, if it does. */
function pathBetween(from, to, seen) {
  if (from === to) return [to];
  if (!from || seen.has(from)) return undefined;
  seen.add(from);
  for (const { fileName } of ts.preProcessFile(readFileSync(from, 'utf8')).importedFiles) {
    const rest = pathBetween(fileOf(from, fileName), to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

export const noCircles = {
  create(context) {
    const seen = new Set();
    function check(node) {
      const circle = node.source && pathBetween(fileOf(context.filename, node.source.value), context.filename, seen);
      if (circle)
        context.report({ node, message: `A circle: ${circle.map((file) => relative('.', file)).join(' → ')}` });
    }
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
