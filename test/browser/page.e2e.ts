// The example page and a web worker, built by Vite and driven in Chromium.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { build, preview } from "vite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { Project, REACHABILITY, ROUTES, reachabilityScript } from "../codegen/project.js";
import { root } from "../examples/example.js";

const executablePath =
  process.env.CHROMIUM_BIN ??
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find(existsSync);

const example = join(root, "examples/browser");
let browser: Browser;

beforeAll(async () => {
  if (executablePath === undefined) throw new Error("Chromium is not on the PATH. Install it, or set CHROMIUM_BIN.");
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  await build({ root: example, logLevel: "error" });
});
afterAll(() => browser?.close());

/** Serves a built site under a policy that forbids `eval`. An uncaught error fails the test. */
async function open(site) {
  const headers = { "Content-Security-Policy": "script-src 'self'" };
  const server = await preview({ root: site, configFile: false, preview: { host: "127.0.0.1", port: 0, headers } });
  const page = await browser.newPage({ viewport: { width: 1360, height: 860 } });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  onTestFinished(async () => {
    await page.close();
    await server.close();
    expect(errors).toEqual([]);
  });
  await page.goto(server.resolvedUrls.local[0]);
  return page;
}

describe("the example page", () => {
  const nodes = (page, kind) =>
    expect.poll(() => page.locator(`.node.${kind}`).evaluateAll((all) => all.map((node) => node.dataset.node).sort()));

  test("has the right types", async () => {
    expect(await new Project({}).run("tsc", ["-p", example])).toMatchObject({ stdout: "", exitCode: 0 });
  });

  test("draws what is reachable, and again from another start", async () => {
    const page = await open(example);
    await nodes(page, "unreached").toEqual(["admin", "legacy"]);
    await nodes(page, "cyclic").toEqual(["admin", "api", "cache", "legacy", "store"]);
    expect(await page.locator("[data-node=schema] .hops").textContent()).toBe("4");

    await page.locator("[data-node=auth] .disc").click({ force: true });
    await nodes(page, "reached").toEqual(["api", "auth", "cache", "disk", "store"]);
  });

  test("follows an edge that is cut and one that is drawn", async () => {
    const page = await open(example);
    await page.locator("[data-from=router][data-to=pages]").click();
    await nodes(page, "unreached").toEqual(["admin", "charts", "forms", "legacy", "pages", "schema"]);

    await page.locator("[data-node=app] .connect").dragTo(page.locator("[data-node=admin] .hops"));
    await nodes(page, "unreached").toEqual(["charts", "forms", "pages"]);
    expect(await page.locator("#edges").inputValue()).toContain("app -> router, store, admin");
  });

  test("follows edges that are typed", async () => {
    const page = await open(example);
    await page.locator("#edges").fill("<b> -> é -> <b>\nx -> é");
    await nodes(page, "reached").toEqual(["<b>", "é"]);
    await nodes(page, "unreached").toEqual(["x"]);
  });
});

test("a module runs in a web worker, where what needs Node is refused", async () => {
  const project = Project.linked({
    "path.dl": REACHABILITY,
    "index.html": '<script type="module" src="./main.js"></script><ul></ul>',
    "main.js": `
      new Worker(new URL("./worker.js", import.meta.url), { type: "module" }).onmessage = ({ data }) =>
        document.querySelector("ul").append(Object.assign(document.createElement("li"), { textContent: data }));`,
    "worker.js": `${reachabilityScript("./path.js").replace("console.log", "postMessage")}
      for (const options of [{ mode: "interpreted" }, { factDir: "facts" }]) {
        program.open(options).catch(({ code, message }) => postMessage(code + ": " + message.split(".")[0]));
      }`,
  });
  await project.tsouffle("generate", "path.dl");
  await build({ root: project.folder, logLevel: "error" });
  const page = await open(project.folder);
  await expect
    .poll(async () => (await page.locator("li").allTextContents()).sort())
    .toEqual(["UNSUPPORTED: Interpreted mode needs Node", "UNSUPPORTED: The folder facts needs Node", ROUTES]);
});
