/** HTML in which every value is escaped unless it is markup itself, so that users' text stays text. */

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | null | undefined | false | readonly Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** Besides markup, the characters that are unseen or that turn the text after them around. */
const UNSAFE = /[&<>"'\u202a-\u202e\u2066-\u2069]|[^\P{Cc}\n\t]/gu;

const unindented = new WeakMap<TemplateStringsArray, string[]>();

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === null || content === undefined || content === false) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return String(content).replace(UNSAFE, (unsafe) => ENTITIES[unsafe] ?? '\ufffd');
}

/** Attribute values must be in double quotes. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  let bare = unindented.get(parts);
  if (!bare) unindented.set(parts, (bare = parts.map((part) => part.replace(/\n\s*/g, '\n'))));
  return new Markup(bare.reduce((text, part, at) => text + part + render(values[at]), ''));
}

/** The same, under a name that keeps Prettier from laying the markup out as HTML. */
export const svg = html;
