/** Bad input from a user. Its message names the cause and the remedy, and the CLI exits 2 with it. */
export class InputError extends Error {}

/** A user's text, quoted and cut to a length that suits a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length]!;
}

/** The remedy for an unknown name: the known one that it resembles, or else the list. */
export function suggest(name: string, known: readonly string[]): string {
  const typed = name.slice(0, 60).toLowerCase();
  const shown = known.slice(0, 30);
  const [nearest] = shown
    .map((candidate) => ({ candidate, distance: editDistance(typed, candidate.toLowerCase()) }))
    .filter(({ candidate, distance }) => distance <= Math.min(2, candidate.length / 2))
    .sort((a, b) => a.distance - b.distance);
  if (nearest) return `did you mean ${quote(nearest.candidate)}?`;
  return `use one of ${shown.join(', ')}${known.length > shown.length ? ', …' : ''}`;
}
