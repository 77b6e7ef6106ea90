// Structs and numbers as C writes them.

import type { Port } from "../../model/ports.ts";
import { comment, identifiersFor } from "./names.ts";

/** A port and its field. */
export interface Field extends Pick<Port, "name" | "type"> {
  readonly field: string;
}

/** The ports with their names in C. */
export function fieldsOf(ports: readonly Pick<Port, "name" | "type">[]): Field[] {
  const identifiers = identifiersFor(ports.map(({ name }) => name));
  return ports.map((port, i) => ({ ...port, field: identifiers[i] }));
}

/** A type with one member for each field. */
export function struct(type: string, fields: readonly Field[]): string {
  const lines = fields.map(({ name, type, field }) =>
    `  ${type === "real" ? "double" : "bool"} ${field};${field === name ? "" : ` ${comment(name)}`}`
  );
  return `typedef struct {\n${lines.join("\n") || "  char none; /* C has no empty struct. */"}\n} ${type};`;
}

/** Always with a point or an exponent, since a long run of digits would overflow as an integer. */
export function literal(value: number): string {
  return /[.e]/.test(String(value)) ? String(value) : `${value}.0`;
}
