import { readOwnFile } from "../../rules/package.js";

/** The installed page of a rule, in Markdown, and the part of it below its generated header. */
export function rulePage(name: string): { whole: string; body: string } {
  const page = readOwnFile(`docs/rules/${name}.md`);
  const withoutComments = (text: string): string => text.replace(/^<!--.*-->\n+/gm, "");
  const body = page.slice(Math.max(0, page.indexOf("<!-- end auto-generated rule header")));
  return { whole: withoutComments(page), body: withoutComments(body) };
}
