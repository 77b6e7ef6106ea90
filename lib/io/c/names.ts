// Users' names and labels as C takes them.

import { nearestHysdelName, UniqueNames } from "../../discrete/hysdel/writing/spelling.ts";

/** The keywords of C and C++, and macros that compilers or the usual headers define. */
const RESERVED = new Set(
  `alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class co_await
  co_return co_yield compl complex concept const const_cast consteval constexpr constinit continue decltype default
  delete do double dynamic_cast else enum errno explicit export extern false float for friend goto i386 if imaginary
  inline int linux long mutable namespace new noexcept noreturn not not_eq nullptr operator or or_eq private protected
  public register reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast stderr
  stdin stdout struct switch template this thread_local throw true try typedef typeid typename typeof typeof_unqual
  union unix unsigned using virtual void volatile wchar_t while xor xor_eq BUFSIZ EDOM EOF ERANGE I INFINITY NAN NULL`
    .split(/\s+/),
);
const MACRO_FAMILIES = /^(FLT|L?DBL|DECIMAL|FP|HUGE|INT|M)_[A-Z\d_]+$/;

function nearestIdentifier(name: string): string {
  const plain = nearestHysdelName(name);
  return RESERVED.has(plain) || MACRO_FAMILIES.test(plain) ? `v_${plain}` : plain;
}

/** A distinct identifier for each name. A name that is one already stays as it is. */
export function identifiersFor(names: readonly string[]): string[] {
  const table = new UniqueNames(), kept = names.map((name) => nearestIdentifier(name) === name && table.claim(name));
  return names.map((name, i) => kept[i] || table.claim(nearestIdentifier(name)));
}

/** A comment. What could close it, nest in it, form a trigraph or hide from the reader is spelt `\u{…}`. */
export function comment(text: string): string {
  const unsafe = /[\p{C}\p{Zl}\p{Zp}\\]|(?<=\*)\/|\/(?=\*)|\?(?=\?)/gu;
  return `/* ${text.replace(unsafe, (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`)} */`;
}
