// The fonts and the WebAssembly that PDF and PNG need, read from the packages that hold them.

import type { Font } from "../text.ts";

/** The files of one typeface, and the name of its family. */
export interface Typeface {
  readonly family: string;
  readonly regular: Uint8Array;
  readonly bold: Uint8Array;
  readonly italic: Uint8Array;
  has(character: string): boolean;
}

/** Arimo and Tinos are free fonts with the metrics of Helvetica and Times. Importing a manifest fetches its package. */
const PACKAGES = {
  sans: {
    family: "Arimo",
    load: () => import("npm:@expo-google-fonts/arimo@0.4.3/package.json", { with: { type: "json" } }),
  },
  serif: {
    family: "Tinos",
    load: () => import("npm:@expo-google-fonts/tinos@0.4.2/package.json", { with: { type: "json" } }),
  },
};

/** A file of a package that has been imported. */
export async function readAsset(name: string, version: string, path: string): Promise<Uint8Array> {
  const { readFile } = await import("node:fs/promises");
  // A clone finds the package by its version, and an installed copy in node_modules.
  const isClone = import.meta.url.endsWith(".ts");
  return await readFile(new URL(import.meta.resolve(isClone ? `npm:${name}@${version}/${path}` : `${name}/${path}`)));
}

/** The typeface that stands for a font in PDF and PNG. */
export async function loadTypeface(font: Font): Promise<Typeface> {
  const { family, load } = PACKAGES[font];
  const [{ default: { name, version } }, fontkit] = await Promise.all([load(), import("npm:fontkit@3.0.0")]);
  const read = (style: string) => readAsset(name, version, `${style}/${family}_${style}.ttf`);
  const [regular, bold, italic] = await Promise.all(["400Regular", "700Bold", "400Regular_Italic"].map(read));
  const glyphs = fontkit.create(regular as never) as { hasGlyphForCodePoint(code: number): boolean };
  return { family, regular, bold, italic, has: (character) => glyphs.hasGlyphForCodePoint(character.codePointAt(0)!) };
}
