// Names in plain ASCII, for formats that take nothing else: HYSDEL, C, LP and MPS.

/** In the order of Unicode, which has two forms of sigma. */
const GREEK = ("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma " +
  "tau upsilon phi chi psi omega").split(" ");
const CYRILLIC = "a b v g d e zh z i j k l m n o p r s t u f kh ts ch sh shch w y q eh yu ya".split(" ");

const SPELLINGS: ReadonlyMap<string, string> = new Map([
  ...GREEK.map((word, k) => [String.fromCharCode("α".charCodeAt(0) + k), word] as const),
  ...CYRILLIC.map((word, k) => [String.fromCharCode("а".charCodeAt(0) + k), word] as const),
  // A dot above marks a derivative, so it must not vanish as an accent does.
  ...Object.entries({ "ß": "ss", "æ": "ae", "ø": "o", "œ": "oe", "ł": "l", "і": "i", "\u0307": "dot" }),
]);

function spell(character: string): string {
  const small = character.toLowerCase();
  const word = SPELLINGS.get(small);
  if (word) return character === small ? word : word[0].toUpperCase() + word.slice(1);
  const isAccent = /[\u0300-\u036f]/.test(character);
  return isAccent ? "" : `u${character.codePointAt(0)!.toString(16).toUpperCase()}`;
}

/** Spells out letters beyond ASCII: `θ` as `theta`, `Нагрев` as `Nagrev`, and those of other scripts by their numbers. */
export function spellInAscii(text: string): string {
  return text.normalize("NFKD").replace(/(?!\w)[\p{L}\p{M}\p{N}]/gu, spell);
}
