/** Users' text with the characters that a terminal would obey written as JSON escapes. */

function escaped(character: string): string {
  return character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** For a whole message, which keeps its line ends. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, escaped);
}

/** For a cell or a line, which must neither break nor reorder what stands beside it. */
export function printableLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, escaped);
}
