function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    row = next;
  }
  return row[b.length];
}

/** The end of a message about an unknown name: the nearest known one, and the whole list when it is short. */
export function suggest(given: string, known: readonly string[]): string {
  if (known.length === 0) return "It takes none.";
  const typed = given.slice(0, 64).toLowerCase();
  const distance = (name: string): number => {
    const candidate = name.toLowerCase();
    const abbreviates = typed.length >= 3 && candidate.startsWith(typed);
    return abbreviates ? 0.5 : editDistance(typed, candidate) / (typed.length + candidate.length) + 0.4;
  };
  const nearest = known.reduce((best, name) => (distance(name) < distance(best) ? name : best));
  return `Did you mean "${nearest}"?${known.length <= 16 && known.length > 1 ? ` Known: ${known.join(", ")}.` : ""}`;
}
