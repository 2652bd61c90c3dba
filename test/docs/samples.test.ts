// The manual's samples, against the built package. Each page is a folder that also holds the README's `path.dl`.
// A TypeScript sample with no import goes on from the README's example. A sample in which a `console.log` line ends
// in a comment is run, and must print what those comments say. test/package runs the README's from the tarball.
import { basename } from "node:path";
import { expect, test } from "vitest";
import { generate } from "../../codegen/index.js";
import { Project } from "../codegen/project.js";
import { EXAMPLE, MANUAL, samplesOf } from "./pages.js";

const EXTENSIONS = { ts: "ts", js: "js", prolog: "dl" };
const UNCHECKED = ["", "text", "sh", "json"];
const [DECLARATIONS] = EXAMPLE["main.mts"].split("const routes");

const samples = MANUAL.flatMap((page) =>
  samplesOf(page).map(({ language, text, name }, at) => ({
    language,
    folder: basename(page, ".md"),
    file: name ?? `sample-${at + 1}.${EXTENSIONS[language]}`,
    text: language === "ts" && !/^import /m.test(text) ? `${DECLARATIONS}{\n${text}}\n` : text,
    printed: [...text.matchAll(/console\.log\(.*\); +\/\/ (.*)/g)].map(([, line]) => line),
  })),
);

const written = (...languages) => samples.filter(({ language }) => languages.includes(language));
const pathOf = ({ folder, file }) => `${folder}/${file}`;
const [settings] = written("json").filter(({ text }) => text.includes('"compilerOptions"'));

/** A project with the compiler options that the manual recommends, and a module for each `.dl` that is imported. */
async function projectOf(chosen, compilerOptions = {}) {
  const project = Project.linked({
    "recommended.json": settings.text,
    "tsconfig.json": JSON.stringify({ extends: "./recommended.json", compilerOptions }),
    ...Object.fromEntries(chosen.map(({ folder }) => [`${folder}/path.dl`, EXAMPLE["path.dl"]])),
    ...Object.fromEntries([...written("prolog"), ...chosen].map((sample) => [pathOf(sample), sample.text])),
  });
  for (const { folder, text } of chosen) {
    for (const [, name] of text.matchAll(/ from "\.\/(\w+)\.js"/g)) await generate(project.path(folder, `${name}.dl`));
  }
  return project;
}

test("no sample escapes its check by naming another language", () => {
  expect(samples.filter(({ language }) => !(language in EXTENSIONS) && !UNCHECKED.includes(language))).toEqual([]);
});

test("every Datalog sample is a valid program", async () => {
  const project = await projectOf([]);
  const { stderr, exitCode } = await project.tsouffle("check", ...written("prolog").map(pathOf));
  expect(exitCode, stderr).toBe(0);
});

test("every TypeScript sample type-checks, and every JavaScript sample parses", async () => {
  const project = await projectOf(written("ts", "js"), {
    noEmit: true,
    allowJs: true,
  });
  const { stdout, exitCode } = await project.run("tsc", []);
  expect(exitCode, stdout).toBe(0);
});

test.each(written("ts", "js").flatMap((sample) => (sample.printed.length > 0 ? [[pathOf(sample), sample]] : [])))(
  "%s prints what its comments say",
  async (_, sample) => {
    const project = await projectOf([sample]);
    const command = sample.language === "ts" ? "tsx" : "node";
    const { stdout } = await project.run(command, [sample.file], { cwd: project.path(sample.folder), reject: true });
    expect(stdout.split("\n")).toEqual(sample.printed);
  },
);
