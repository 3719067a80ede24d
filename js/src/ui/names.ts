/** Units by name, whatever the case and accents. state/name_search.py has the same rules. */

const PLAIN: Record<string, string> = { ø: "o", ł: "l", đ: "d", ß: "ss", æ: "ae", œ: "oe", ı: "i" };

/** Its words, each after a space. */
export function plainWords(text: string): string {
  const letters = text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/[\p{M}'’]/gu, "");
  const words = letters.replace(/[øłđßæœı]/g, (letter) => PLAIN[letter]).match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.map((word) => ` ${word}`).join("");
}

/** The best few of the units whose words start as the text's do. `index` has each name's `plainWords`. */
export function suggest(index: string[], nameOf: (unit: number) => string, text: string, most: number): number[] {
  const wanted = plainWords(text);
  const words = wanted.match(/ \S+/g) ?? [];
  const ranked: number[][] = [[], [], [], []];
  for (let unit = 0; words.length && unit < index.length; unit++) {
    if (!words.every((word) => index[unit].includes(word))) continue;
    const isWhole = `${index[unit]} `.includes(`${wanted} `);
    const parts = isWhole
      ? nameOf(unit)
          .split(/, | \(/)
          .map(plainWords)
      : [];
    const isBeginning = parts.some((_, at) => parts.slice(0, at + 1).join("") === wanted);
    const rank = isBeginning ? 0 : index[unit].startsWith(wanted) ? 1 : parts.includes(wanted) ? 2 : 3;
    if (ranked[rank].length < most) ranked[rank].push(unit);
  }
  return ranked.flat().slice(0, most);
}
