import { fetchesOf, hiddenDependencies, type Fetch } from "./analysis/singletons/fetches.js";
import { isClass, type Node } from "./analysis/syntax/ast.js";
import { nameOf } from "./analysis/syntax/functions.js";
import { lastName } from "./analysis/syntax/names.js";
import { textOf } from "./analysis/syntax/source.js";
import { defineRule } from "./define-rule.js";
import { injectIntoClass } from "./fixes/inject/defaults.js";

/** Where a program is put together, and so has to fetch its parts. */
const ENTRY_FUNCTION = /^(main|bootstrap)$/;

export default defineRule({
  name: "prefer-injection",
  recommended: "off",
  description: "Require a singleton to be passed in rather than fetched inside a function or class",
  type: "suggestion",
  fixes: "unsafe",
  messages: {
    inClass:
      "`{{holder}}` fetches `{{fetch}}` itself, so its constructor hides that dependency and a test cannot pass a " +
      "fake. Take the instance as a constructor parameter.",
    inFunction:
      "`{{holder}}` fetches `{{fetch}}` itself, so its signature hides that dependency and a test cannot pass a " +
      "fake. Take the instance as a parameter.",
  },
  options: {
    schema: [
      {
        type: "object",
        properties: {
          allow: {
            type: "array",
            items: { type: "string", minLength: 1 },
            uniqueItems: true,
            description: "Singletons that any code may fetch, by the name of their class or accessor",
          },
        },
        additionalProperties: false,
      },
    ],
    defaults: { allow: [] as string[] },
  },
  find(file, { allow }) {
    const all = fetchesOf(file);
    if (all.length === 0) return [];
    const isAllowed = ({ name, node }: Fetch): boolean => {
      const accessor: Node = node.type === "CallExpression" ? node.callee : node;
      return [name, lastName(accessor), textOf(file.source, accessor)].some((each) =>
        allow.some((allowed) => allowed === each),
      );
    };
    return hiddenDependencies(all.filter((fetch) => !isAllowed(fetch))).flatMap(({ holder, fetches }) => {
      const [{ node }] = fetches;
      const name = isClass(holder) ? (holder.id?.name ?? "class") : nameOf(holder);
      if (name === undefined || ENTRY_FUNCTION.test(name)) return [];
      const data = { holder: name, fetch: textOf(file.source, node) };
      if (!isClass(holder)) return { node, messageId: "inFunction", data };
      return {
        node,
        messageId: "inClass",
        data,
        suggestOnly: true,
        fix: (context) => injectIntoClass(context, holder, [fetches]),
      };
    });
  },
});
