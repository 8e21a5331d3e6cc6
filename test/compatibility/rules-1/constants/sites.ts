/** Finds the numbers in a source file, and wraps each in a call that can change it. */
import ts from 'typescript';

export interface Site {
  /** A constant's name, or the line of code that an inline number is in. */
  name: string;
  line: number;
  start: number;
  end: number;
}

/** Whether it is made of numbers and operators, perhaps with other constants. */
function isArithmetic(node: ts.Node): boolean {
  if (ts.isParenthesizedExpression(node)) return isArithmetic(node.expression);
  if (ts.isPrefixUnaryExpression(node)) return isArithmetic(node.operand);
  if (ts.isCallExpression(node)) return node.expression.getText() === 'Date.UTC';
  if (!ts.isBinaryExpression(node)) return ts.isNumericLiteral(node);
  const sides = [node.left, node.right];
  return sides.some(isArithmetic) && sides.every((side) => isArithmetic(side) || ts.isIdentifier(side));
}

/** Named numbers are those of constants in capitals, and of such constants' properties. The rest are inline. */
export function findSites(source: string): { named: Site[]; inline: Site[] } {
  const file = ts.createSourceFile('source.ts', source, ts.ScriptTarget.Latest, true);
  const found = { named: [] as Site[], inline: [] as Site[] };
  const lineOf = (node: ts.Node): number => file.getLineAndCharacterOfPosition(node.getStart()).line + 1;
  const site = (name: string, node: ts.Node): Site => ({
    name,
    line: lineOf(node),
    start: node.getStart(),
    end: node.end,
  });

  function constant(name: string, value: ts.Node): void {
    if (ts.isAsExpression(value) || ts.isSatisfiesExpression(value)) constant(name, value.expression);
    else if (isArithmetic(value)) found.named.push(site(name, value));
    else if (!ts.isObjectLiteralExpression(value)) visit(value);
    else {
      for (const each of value.properties) {
        if (ts.isPropertyAssignment(each)) constant(`${name}.${each.name.getText()}`, each.initializer);
        else visit(each);
      }
    }
  }

  function visit(node: ts.Node): void {
    if (ts.isTypeNode(node)) return;
    if (ts.isVariableDeclaration(node) && node.initializer && /^[A-Z][A-Z_\d]+$/.test(node.name.getText())) {
      constant(node.name.getText(), node.initializer);
    } else if (!ts.isNumericLiteral(node)) {
      ts.forEachChild(node, visit);
    } else if (Number(node.text) !== 0) {
      const marked = `${source.slice(0, node.getStart())}«${node.getText()}»${source.slice(node.end)}`;
      found.inline.push(site(marked.split('\n')[lineOf(node) - 1].trim(), node));
    }
  }

  visit(file);
  return found;
}

/** Sites are numbered from `first`. The calls are marked pure, so that a bundler still drops unused constants. */
export function wrapSites(source: string, sites: Site[], first: number): string {
  return sites.reduceRight(
    (text, { start, end }, index) =>
      `${text.slice(0, start)}(/* @__PURE__ */ atSite(${first + index}, ${text.slice(start, end)}))${text.slice(end)}`,
    source,
  );
}
