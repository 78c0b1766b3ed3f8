import { expect, test } from "vitest";
import { blocksIn, readPage } from "../../../pages.js";
import { injectIn } from "../programs.js";
import { application } from "./applications.js";

const section = readPage("docs/injection.md").split("## NestJS and Angular")[1] ?? "";
const [nest = "", angular = ""] = blocksIn(section, "ts").map(({ code }) => code);

const singleton = (name: string, args: string, members: string) => `export class ${name} {
  private static instance: ${name} | undefined;
  ${members}
  static getInstance(): ${name} {
    return (${name}.instance ??= new ${name}(${args}));
  }
}
`;
const loans = (from: string, options: string) => `import { Injectable } from "${from}";
import { Audit } from "./audit.js";

@Injectable(${options})
export class Loans {
  lend(): number {
    return Audit.getInstance().time();
  }
}
`;

function expectShown(block: string, files: Record<string, string>): void {
  const folder = application(files);
  injectIn(folder, { entry: ["src/main.ts"] });
  const [, ...parts] = block.split(/^\/\/ (\w+\.ts)\n/m);
  expect(parts).not.toEqual([]);
  for (let index = 0; index < parts.length; index += 2) {
    for (const piece of parts[index + 1].split("// …"))
      expect(folder.read(`src/${parts[index]}`)).toContain(piece.trim());
  }
}

test("the page shows what is written for NestJS", () => {
  expectShown(nest, {
    "src/audit.ts": singleton("Audit", "", "time = () => 0;"),
    "src/loans.ts": loans("@nestjs/common", ""),
    "src/app.ts": `import { Module } from "@nestjs/common";
import { Loans } from "./loans.js";

@Module({ providers: [Loans] })
export class AppModule {}
`,
    "src/main.ts": `import { NestFactory } from "@nestjs/core";
      import { AppModule } from "./app.js";
      void NestFactory.create(AppModule);`,
  });
});

test("and for Angular", () => {
  const members = "constructor(readonly source: string) {}\n  time() { return Clock.getInstance().now(); }";
  expectShown(angular, {
    "src/clock.ts": singleton("Clock", "", "now = () => 0;"),
    "src/audit.ts": `import { Clock } from "./clock.js";\n\n${singleton("Audit", '"web"', members)}`,
    "src/loans.ts": loans("@angular/core", '{ providedIn: "root" }'),
    "src/main.ts": `import { Injector, ɵINJECTOR_SCOPE } from "@angular/core";
      import { Loans } from "./loans.js";
      Injector.create({ providers: [{ provide: ɵINJECTOR_SCOPE, useValue: "root" }] }).get(Loans);`,
  });
});
