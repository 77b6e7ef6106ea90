// Reading our own SVG back. It is well-formed, quotes every attribute, and has no comments.

/** The attributes of an element, still escaped. */
export type Attributes = Readonly<Record<string, string | undefined>>;

/** An element that holds no other, or one `<title>` alone. */
export interface Leaf {
  readonly name: string;
  readonly attributes: Attributes;
  /** Its text, or that of its title. */
  readonly text: string;
  /** The attributes of the groups around it, outermost first. */
  readonly groups: readonly Attributes[];
}

const ENTITIES = new Map([["amp", "&"], ["lt", "<"], ["gt", ">"], ["quot", '"'], ["apos", "'"]]);
const GROUP_OR_LEAF =
  /<g\b([^<>]*?)(\/?)>|<\/g>|<(text|path)\b([^<>]*[^<>/])?>(?:<title>)?([^<>]*)(?:<\/title>)?<\/\3>/g;

/** The text that some escaped markup stands for. */
export function unescapeMarkup(markup: string): string {
  return markup.replace(
    /&(?:#(x?[\da-f]+)|(\w+));/gi,
    (whole, code, name) => code ? String.fromCodePoint(Number(`0${code}`)) : ENTITIES.get(name) ?? whole,
  );
}

function attributesOf(list = ""): Attributes {
  return Object.fromEntries(Array.from(list.matchAll(/([\w:-]+)="([^"]*)"/g), ([, key, value]) => [key, value]));
}

/** Visits each text, and each path with a title. What `visit` returns takes the place of that element. */
export function replaceLeaves(markup: string, visit: (leaf: Leaf) => string | undefined): string {
  const groups: Attributes[] = [];
  return markup.replace(GROUP_OR_LEAF, (whole, groupList, isEmpty, name, list, text) => {
    if (name) return visit({ name, attributes: attributesOf(list), text: unescapeMarkup(text), groups }) ?? whole;
    if (whole === "</g>") groups.pop();
    else if (!isEmpty) groups.push(attributesOf(groupList));
    return whole;
  });
}

/** An attribute of an element, or else of the nearest group that sets it. */
export function inherited({ attributes, groups }: Leaf, key: string): string | undefined {
  return attributes[key] ?? groups.findLast((group) => group[key] !== undefined)?.[key];
}
