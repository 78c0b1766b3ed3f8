import ts from "typescript";
import type { Codebase } from "./codebase.js";
import { invocationOf } from "./expressions.js";
import type { ClassLike } from "./hierarchy.js";
import { isStatic, isThis } from "./members.js";
import { classesBehind, serialisedClasses, type ClassUses } from "./serialised.js";
import { bare, isJavaScript } from "./syntax.js";

/** Knows what is done with the objects of each class that bears on giving it a new field. */
export class FieldVisibility {
  readonly #code: Codebase;
  #uses: Record<"serialised" | "proxied" | "unbuilt", ClassUses> | undefined;

  constructor(code: Codebase) {
    this.#code = code;
  }

  /** A `#private` field stays out of JSON, copies and comparisons, and is the only privacy that JavaScript has. */
  hidesFields(type: ClassLike): boolean {
    const hasPrivates = type.members.some((each) => !isStatic(each) && each.name && ts.isPrivateIdentifier(each.name));
    return isJavaScript(type.getSourceFile()) || hasPrivates || this.isSerialised(type);
  }

  isSerialised(type: ClassLike): boolean {
    return this.#use("serialised", type) !== undefined;
  }

  /** Where an object would come to be without a new field: no constructor runs, or a proxy cannot reach a `#private` one. */
  fieldLostAt(type: ClassLike, isHidden = this.hidesFields(type)): ts.Node | undefined {
    return this.#use("unbuilt", type) ?? (isHidden ? this.#use("proxied", type) : undefined);
  }

  #use(kind: "serialised" | "proxied" | "unbuilt", type: ClassLike): ts.Node | undefined {
    const code = this.#code;
    this.#uses ??= {
      serialised: serialisedClasses(code),
      proxied: classesBehind(code, proxied(code), 0),
      unbuilt: classesBehind(code, prototypesGiven(code), 0),
    };
    const uses = this.#uses[kind];
    const family = [type, ...code.hierarchy.relativesOf(type)];
    return family.flatMap((each) => uses.get(each) ?? [])[0];
  }
}

function proxied({ references }: Codebase): ts.Node[] {
  return ["Proxy", "reactive"].flatMap((word) =>
    references.spelled(word).flatMap((name) => invocationOf(name)?.arguments?.[0] ?? []),
  );
}

/** The prototypes that objects are given by hand or, for `Object.getPrototypeOf(model)`, the model. */
function prototypesGiven({ references }: Codebase): ts.Node[] {
  return references.calls.flatMap(({ expression, arguments: [first, second] }) => {
    const callee = expression.getText();
    // A constructor may repair the prototype of its own object, as those of errors do.
    const isSet = callee === "Object.setPrototypeOf" && first && !isThis(first);
    const given = callee === "Object.create" ? first : isSet ? second : undefined;
    if (!given) return [];
    const node = bare(given);
    const isBorrowed = ts.isCallExpression(node) && node.expression.getText() === "Object.getPrototypeOf";
    return isBorrowed ? node.arguments : node;
  });
}
