import { expect, test } from "vitest";
import { injectIn, sourcesOf } from "../programs.js";
import { application } from "./applications.js";

const DB = `export class Db {
  private static instance: Db | undefined;
  rows = 0;
  static getInstance(): Db { return (Db.instance ??= new Db()); }
}`;
const USE = "count(): number { return Db.getInstance().rows; }";

function nest(service: string, files: Record<string, string> = {}) {
  return {
    "src/db.ts": DB,
    "src/users.ts": `import * as nest from "@nestjs/common";\nimport { Db } from "./db.js";\n${service}`,
    "src/main.ts": `import { Module } from "@nestjs/common";
      import { NestFactory } from "@nestjs/core";
      import { Users } from "./users.js";
      @Module({ providers: [Users] }) class App {}
      void NestFactory.createApplicationContext(App);`,
    ...files,
  };
}

function angular(service: string, files: Record<string, string> = {}) {
  return {
    "src/db.ts": DB,
    "src/users.ts": `import * as ng from "@angular/core";\nimport { Db } from "./db.js";\n${service}`,
    "src/main.ts": `import { Injector, ɵINJECTOR_SCOPE } from "@angular/core";
      import { Users } from "./users.js";
      Injector.create({ providers: [{ provide: ɵINJECTOR_SCOPE, useValue: "root" }] }).get(Users);`,
    ...files,
  };
}

const CASES: [title: string, files: Record<string, string>, reason: string][] = [
  [
    "a template passes on a method that would need this",
    angular(`@ng.Component({ templateUrl: "./users.html" }) export class Users { ${USE} }`, {
      "src/users.html": '<p *ngFor="let each of []; trackBy: count"></p>',
    }),
    "its template passes on a method that would need `this` (fixed-signature)",
  ],
  [
    "a service of the platform needs it",
    angular(`@ng.Injectable({ providedIn: "platform" }) export class Users { ${USE} }`),
    "the platform's injector cannot see the application's providers (container)",
  ],
  [
    "a server makes a container for each request",
    angular(`@ng.Injectable({ providedIn: "root" }) export class Users { ${USE} }`, {
      "src/server.ts": `import { Injector, ɵINJECTOR_SCOPE } from "@angular/core";
        import { Users } from "./users.js";
        export default () => Injector.create({ providers: [{ provide: ɵINJECTOR_SCOPE, useValue: "root" }] }).get(Users);`,
    }),
    "this may run more than once (container)",
  ],
  [
    "the project's own code builds a service from a variable",
    angular(`@ng.Injectable() export class Users { ${USE} }
      const make = <T>(type: new () => T): T => new type();
      export const spare = (): Users => make(Users);`),
    "(framework)",
  ],
  [
    "the container fills the constructor that a class inherits",
    nest(`class Base { constructor(@nest.Inject("NAME") readonly name: string) {} }
      @nest.Injectable() export class Users extends Base { rows = Db.getInstance().rows; }`),
    "the container fills the constructor that it inherits (fixed-signature)",
  ],
  [
    "a decorator fetches it",
    nest("@nest.Controller(String(Db.getInstance().rows)) export class Users {}"),
    "(import-time)",
  ],
  [
    "the singleton's file loads the root module",
    nest(`@nest.Injectable() export class Users { ${USE} }`, { "src/db.ts": `import "./main.js";\n${DB}` }),
    "(import-cycle)",
  ],
  [
    "a test has the service built by another library",
    nest(`@nest.Injectable() export class Users { ${USE} }`, {
      "src/users.test.ts": `import { Users } from "./users.js";
        declare function automock(type: unknown): void;
        automock(Users);`,
    }),
    "this test has the class built by a container that is out of sight (container)",
  ],
];

test.each(CASES)("a singleton is left if %s", (_, files, reason) => {
  const folder = application(files);
  const before = sourcesOf(folder);
  expect(injectIn(folder, { entry: ["src/main.ts"] })).toContain(reason);
  expect(sourcesOf(folder)).toEqual(before);
});

test("--only may name a singleton that has become a provider", () => {
  const folder = application(angular(`@ng.Injectable({ providedIn: "root" }) export class Users { ${USE} }`));
  const flags = { entry: ["src/main.ts"], only: ["Db"] };
  expect(injectIn(folder, flags)).toContain("Migrated 1 of 1");
  expect(injectIn(folder, flags)).toContain("Migrated 0 of 0");
});

test("a class takes the name of the alias that it replaces", () => {
  const folder = application(
    angular("", {
      "src/index.ts": 'import { Db as Class } from "./db.js";\nexport const Db = Class.getInstance();',
      "src/users.ts": `import { Injectable } from "@angular/core";
        import { Db } from "./index.js";
        @Injectable({ providedIn: "root" }) export class Users { count(): number { return Db.rows; } }`,
    }),
  );
  injectIn(folder, { entry: ["src/main.ts"] });
  expect(folder.read("src/users.ts")).toContain('import { Db } from "./db.js"');
  expect(folder.read("src/users.ts")).toContain("db = inject(Db)");
});
