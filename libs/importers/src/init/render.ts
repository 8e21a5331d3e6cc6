/** A guessed campaign as YAML, with the reason beside each guess. */
import type { JsonObject } from '@paceline/schemas/json';
import { Document, isCollection, isMap, isScalar, isSeq, Scalar, stringify, visit } from 'yaml';
import type { Guess } from './guess-figures.ts';

/** A header or a file name must not end its comment's line. */
function comment(text: string): string {
  return ` ${text.replace(/[\p{Cc}\u2028\u2029]/gu, ' ')}`;
}

/** Shows amounts without quotes. They are text here only so that no digit changes. */
class Amount {
  constructor(readonly text: string) {}
}
const amountTag = {
  tag: 'tag:yaml.org,2002:float',
  default: true,
  identify: (value: unknown): boolean => value instanceof Amount,
  resolve: (text: string): string => text,
  stringify: ({ value }: Scalar): string => (value as Amount).text,
};

function inline(value: unknown): string {
  return stringify(value, { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0 }).trim();
}

export function renderYaml(campaign: JsonObject, guesses: Guess[], suggestions: Guess[], heading: string[]): string {
  const document = new Document(campaign, { customTags: [amountTag] });
  visit(document, {
    Pair(_, { key, value }, above) {
      const isLimit = (node: unknown): boolean =>
        isScalar(node) && (node.value === 'budget' || node.value === 'maxCost');
      const isAmount = isLimit(key) || above.some((node) => 'key' in node && isLimit(node.key));
      if (isAmount && isScalar(value) && /^[\d.]+$/.test(String(value.value)))
        value.value = new Amount(String(value.value));
      if (isCollection(value))
        value.flow = isSeq(value) || value.items.length === 0 || (isLimit(key) && !value.has('budget'));
    },
  });
  for (const { path, why } of guesses) {
    const node = document.getIn(path, true);
    if (isScalar(node) || isSeq(node)) node.comment = comment(why);
    else if (isMap(node)) node.commentBefore = comment(why);
  }
  document.commentBefore = heading.map(comment).join('\n');
  const lines = suggestions.flatMap(({ path, value, why }) => [why, `${path.join('.')}: ${inline(value)}`]);
  if (lines.length > 0) document.comment = lines.map(comment).join('\n');
  return document.toString({ lineWidth: 0, singleQuote: true });
}
