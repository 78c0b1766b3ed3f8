import ts from "typescript";
import type { Change } from "../../workspace/source-file.js";
import { concerning, Obstacle, orObstacle } from "../obstacles/obstacle.js";
import type { Setup } from "../plan/load-time.js";
import { isProvided, type Wire, type WiringContext } from "../plan/wire.js";
import type { Codebase } from "../program/codebase.js";
import { isJavaScript } from "../program/syntax.js";
import type { Holder } from "../singletons/holder.js";
import { widenClassTypes } from "./class-types.js";
import { rewriteClass } from "./classes.js";
import { InjectedFields } from "./consumers.js";
import { rewriteContainerFunction } from "./container-functions.js";
import { RewriteContext, type Injection } from "./context.js";
import { containerFilesOf } from "./controllers.js";
import { CreationCode } from "./creation-code.js";
import { writeFake } from "./fakes.js";
import { Fields } from "./fields.js";
import { takeFreedNames } from "./freed-names.js";
import { tidyImports } from "./imports.js";
import type { ModuleDraft } from "./linker.js";
import { Loading } from "./loading.js";
import { rewriteContainers } from "./metadata.js";
import { supplyInClass } from "./methods.js";
import { addParameters, curry } from "./parameters.js";
import { writeProvider } from "./providers.js";
import { AccessorRemoval } from "./removal.js";
import { supplyInRoot, writeCreation, type RuntimeFor } from "./roots.js";
import { writeSetups } from "./setup.js";
import { passEdits, useEdits, type Passes, type Supply } from "./sites.js";

export interface Rewritten {
  /** The new text of each file that changes. */
  texts: Map<ts.SourceFile, string>;
  /** Removed code whose comments have stayed. */
  strayComments: ts.Node[];
  /** Files in which no code is left. */
  emptied: ts.SourceFile[];
  /** The module from which tsoa gets its controllers, and the setting that names it, if they are new. */
  container: Change[];
}

/** Turns the plan into text. Throws an `Obstacle` for a singleton that it cannot write. */
export function rewrite(
  { code, threading, timing }: WiringContext,
  wires: readonly Wire[],
  setups: readonly Setup[],
  runtimeFor: RuntimeFor,
): Rewritten {
  const context = new RewriteContext(code, threading, wires);
  rewriteHolders(context);
  widenClassTypes(context);
  const removal = new AccessorRemoval(context);
  for (const wire of wires) if (wire.kept) removal.dropUnusedNames(wire);
  const sources = wires
    .filter(({ kept }) => !kept)
    .map((wire) => {
      const creating = CreationCode.of(context, wire);
      return { wire, creating, factory: concerning(wire.singleton, () => removal.clear(wire, creating)), runtimeFor };
    });
  for (const source of sources) {
    const { wire } = source;
    for (const creation of wire.creations)
      concerning(wire.singleton, () => {
        if (creation.fake) writeFake(context, wire, creation.fake, removal);
        else writeCreation(context, wire, creation, source);
      });
  }
  for (const wire of wires.filter(isProvided))
    concerning(wire.singleton, () => {
      writeProvider(
        context,
        wire,
        sources.find((each) => each.wire === wire),
      );
    });
  if (threading.application) rewriteContainers(context, threading.application);
  writeSetups(context, setups);
  removal.finish();

  const moved = new Set([
    ...setups.flatMap(({ statements }) => statements),
    ...sources.flatMap(({ wire: { singleton } }) => [...singleton.accessorCode, ...singleton.aliases]),
  ]);
  const loading = new Loading({ code, threading, timing }, moved, context.linker);
  const marksTypes = marksTypeImports(code);
  const result: Rewritten = {
    texts: new Map(),
    strayComments: removal.strayComments,
    emptied: [],
    container: containerFilesOf(context),
  };
  for (const draft of context.linker.drafts.values()) {
    const edited = draft.toString();
    if (edited === draft.file.text && draft.dead.size === 0) continue;
    const { file, wanted, dead, values, isCommonJs } = draft;
    const tidied = tidyImports(edited, {
      ...{ original: file, wanted, dead, values, isCommonJs, marksTypes },
      mustLoad: (specifier, others) => loading.mustGoOn(file, specifier, others),
    });
    const { text, isEmpty } = keptAsModule(draft, takeFreedNames(draft.file.fileName, tidied, draft.wanted));
    result.texts.set(draft.file, text);
    if (isEmpty) result.emptied.push(draft.file);
  }
  return result;
}

/** Gives each class and function its parameters, and makes its code use them. */
function rewriteHolders(context: RewriteContext): void {
  const fields = new Fields(context);
  const { application } = context.threading;
  const injected = application && new InjectedFields(context, application);
  const forEachHolder = (step: (holder: Holder, injections: Injection[]) => void): void => {
    for (const [holder, injections] of context.injections) {
      const obstacle = orObstacle(() => {
        step(holder, injections);
      });
      if (obstacle instanceof Obstacle) throw Object.assign(obstacle, { holder: holder.node });
    }
  };
  const supplyIn = (holder: Holder): Supply => {
    if (holder.kind === "class" && injected?.serves(holder.node)) return injected.write(holder);
    if (holder.kind === "class") return supplyInClass(context, holder, fields.of(holder.node));
    return holder.kind === "root"
      ? supplyInRoot(context, holder.node)
      : (injection) => context.parameterName(injection);
  };
  const passes: Passes = new Map();
  // All sites come first: the later steps move code, and take its edits along.
  forEachHolder((holder, injections) => {
    if (holder.kind === "managed" && application)
      rewriteContainerFunction(context, application, holder.node, injections);
    else if (holder.kind !== "recipe")
      context.linker.draftOf(holder.node).add(...useEdits(context, injections, supplyIn(holder), passes));
  });
  for (const [node, entries] of passes) context.linker.draftOf(node).add(...passEdits(context, entries));
  forEachHolder((holder, injections) => {
    if (holder.kind === "class" && !injected?.serves(holder.node)) rewriteClass(context, fields, holder);
    if (holder.kind !== "function" && holder.kind !== "table") return;
    const named = injections.map((injection) => ({ injection, name: context.parameterName(injection) }));
    if (holder.kind === "table" || holder.isCurried) curry(context, holder.node, named);
    else addParameters(context, holder.node, named);
  });
}

function marksTypeImports({ project }: Codebase): boolean {
  return (
    project.options.verbatimModuleSyntax === true ||
    (project.options.isolatedModules === true && project.options.emitDecoratorMetadata === true) ||
    project.files.some(({ text }) => /^import (type [\w{]|\{[^}]*\btype \w)/m.test(text))
  );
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
