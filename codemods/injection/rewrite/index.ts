import ts from "typescript";
import { concerning } from "../obstacles/obstacle.js";
import type { Threading } from "../plan/threading.js";
import type { Wire } from "../plan/wire.js";
import type { Codebase } from "../program/codebase.js";
import { actsOnLoad } from "../program/modules.js";
import { isJavaScript } from "../program/syntax.js";
import { rewriteClass } from "./classes.js";
import { RewriteContext } from "./context.js";
import { CreationCode } from "./creation-code.js";
import { Fields } from "./fields.js";
import { tidyImports } from "./imports.js";
import type { ModuleDraft } from "./linker.js";
import { supplyInClass } from "./methods.js";
import { addParameters, curry } from "./parameters.js";
import { AccessorRemoval } from "./removal.js";
import { supplyInRoot, writeCreation, type RuntimeFor } from "./roots.js";
import { siteEdits, type Supply } from "./sites.js";

export interface Rewritten {
  /** The new text of each file that changes. */
  texts: Map<ts.SourceFile, string>;
  /** Removed code whose comments have stayed. */
  strayComments: ts.Node[];
  /** Files in which no code is left. */
  emptied: ts.SourceFile[];
}

/** Turns the plan into text. Throws an `Obstacle` for a singleton that it cannot write. */
export function rewrite(
  code: Codebase,
  threading: Threading,
  wires: readonly Wire[],
  runtimeFor: RuntimeFor,
): Rewritten {
  const context = new RewriteContext(code, threading, wires);
  const fields = new Fields(context);
  const holders = [...context.injections];
  // All sites come first: the later steps move code, and take its edits along.
  for (const [holder, injections] of holders) {
    if (holder.kind === "recipe") continue;
    const supply: Supply =
      holder.kind === "class"
        ? supplyInClass(context, holder, fields.of(holder.node))
        : holder.kind === "root"
          ? supplyInRoot(context, holder.node)
          : ({ wire, parameter }) =>
              parameter?.node.name.getText() ?? context.nameIn(holder.node, wire, wire.laziness !== undefined).name;
    context.linker.draftOf(holder.node).add(...siteEdits(context, injections, supply));
  }
  for (const [holder, injections] of holders) {
    if (holder.kind === "class") rewriteClass(context, fields, holder);
    if (holder.kind !== "function" && holder.kind !== "table") continue;
    const named = injections.map((injection) => ({
      injection,
      name:
        injection.parameter?.node.name.getText() ??
        context.nameIn(holder.node, injection.wire, injection.wire.laziness !== undefined).name,
    }));
    if (holder.kind === "table" || holder.isCurried) curry(context, holder.node, named);
    else addParameters(context, holder.node, named);
  }
  const removal = new AccessorRemoval(context);
  const sources = wires.map((wire) => {
    const creating = new CreationCode(context, wire);
    return { wire, creating, factory: concerning(wire.singleton, () => removal.clear(wire, creating)), runtimeFor };
  });
  for (const source of sources) {
    const { wire } = source;
    for (const creation of wire.creations)
      concerning(wire.singleton, () => {
        writeCreation(context, wire, creation, source);
      });
  }
  removal.finish();

  const marksTypes = marksTypeImports(code);
  const result: Rewritten = { texts: new Map(), strayComments: removal.strayComments, emptied: [] };
  for (const draft of context.linker.drafts.values()) {
    const edited = draft.toString();
    if (edited === draft.file.text && draft.dead.size === 0) continue;
    const { text, isEmpty } = keptAsModule(draft, tidyImports(edited, { ...tidyingOf(code, draft), marksTypes }));
    result.texts.set(draft.file, text);
    if (isEmpty) result.emptied.push(draft.file);
  }
  return result;
}

function marksTypeImports({ project }: Codebase): boolean {
  return (
    project.options.verbatimModuleSyntax === true ||
    project.files.some(({ text }) => /^import (type [\w{]|\{[^}]*\btype \w)/m.test(text))
  );
}

function tidyingOf(
  { modules }: Codebase,
  { file, wanted, dead, isCommonJs }: ModuleDraft,
): Omit<Parameters<typeof tidyImports>[1], "marksTypes"> {
  const loadedThrough = (specifiers: readonly string[]): ts.SourceFile[] =>
    modules
      .linksFrom(file)
      .filter(({ specifier }) => specifiers.includes(specifier.text))
      .flatMap(({ to }) => [...modules.loadedWith(to)]);
  return {
    ...{ original: file, wanted, dead, isCommonJs },
    mustLoad: (specifier, others) => {
      const acting = loadedThrough([specifier]).filter(actsOnLoad);
      return acting.length > 0 && acting.some((each) => !loadedThrough(others).includes(each));
    },
  };
}

/** A file that has lost its last import and export would turn into a global script. */
function keptAsModule({ file, layout }: ModuleDraft, text: string): { text: string; isEmpty: boolean } {
  const parsed = ts.createSourceFile(file.fileName, text, ts.ScriptTarget.Latest);
  const isEmpty = parsed.statements.length === 0;
  if (ts.isExternalModule(parsed) || !ts.isExternalModule(file) || (isJavaScript(file) && !isEmpty))
    return { text, isEmpty };
  return {
    text: `${text.trim() === "" ? "" : text.trimEnd() + layout.newline.repeat(2)}export {}${layout.semicolon}${layout.newline}`,
    isEmpty,
  };
}
