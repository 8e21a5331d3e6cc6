/** HTML in which every value is escaped unless it is markup itself, so that users' text stays text. */

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | null | undefined | false | readonly Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** The characters that are unseen, or that turn the text after them around. */
const HIDDEN = /[\u202a-\u202e\u2066-\u2069]|[^\P{Cc}\n\t]/gu;

const unindented = new WeakMap<TemplateStringsArray, string[]>();

export const visible = (text: string): string => text.replace(HIDDEN, '\ufffd');

export function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === null || content === undefined || content === false) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return visible(String(content)).replace(/[&<>"']/g, (special) => ENTITIES[special]!);
}

/** Attribute values must be in double quotes. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  let bare = unindented.get(parts);
  if (!bare) unindented.set(parts, (bare = parts.map((part) => part.replace(/\n\s*/g, '\n'))));
  return new Markup(bare.reduce((text, part, at) => text + part + render(values[at]), ''));
}
