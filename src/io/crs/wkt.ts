// The syntax of well-known text (WKT), in which files spell out their coordinate system.
import { LIMITS } from "../limits.js";

/** `KEYWORD["name", 1.5, CHILD[…]]`. Quoted text, numbers and bare words are all values. */
export interface WktNode {
  keyword: string;
  values: string[];
  children: WktNode[];
}

export const looksLikeWkt = (text: string): boolean => /^[A-Z][A-Z_0-9]{2,24}\s{0,9}[[(]/i.test(text);

/** The first node of the text, or undefined if it is not well formed. ESRI puts a vertical system after it. */
export function parseWkt(text: string): WktNode | undefined {
  const open: WktNode[] = [];
  let word: string | undefined;
  for (const [token] of text.matchAll(/"[^"]*"|[^\s,"[\]()]+|[,"[\]()]/g)) {
    const parent = open.at(-1);
    if (token === "[" || token === "(") {
      if (word === undefined || open.length > LIMITS.nesting) return undefined;
      const node = { keyword: word.toUpperCase(), values: [], children: [] };
      parent?.children.push(node);
      open.push(node);
      word = undefined;
    } else if (token === "," || token === "]" || token === ")") {
      if (!parent) return undefined;
      if (word !== undefined) parent.values.push(word);
      word = undefined;
      if (token !== "," && open.pop() && open.length === 0) return parent;
    } else {
      // A doubled quote inside a name makes two tokens of it.
      word = (word ?? "") + token.replaceAll('"', "");
    }
  }
  return undefined;
}

export const childrenOf = (node: WktNode | undefined, ...keywords: string[]): WktNode[] =>
  node?.children.filter(({ keyword }) => keywords.includes(keyword)) ?? [];

export const childOf = (node: WktNode | undefined, ...keywords: string[]): WktNode | undefined =>
  childrenOf(node, ...keywords)[0];
