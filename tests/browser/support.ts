// A headless Chromium that can reach nothing but loopback, and a Jupyter of its own.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import puppeteer from "npm:puppeteer-core@26.3.0";
import { ROOT } from "../project/support.ts";

export const PATIENCE = 180_000;

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name))
  );
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error("There is no chromium on the PATH. Install it, or set CHROMIUM to a browser");
  return found;
}

/** A test that gets a page and an empty folder. */
export function browserTest(name, body) {
  Deno.test({ name, sanitizeOps: false, sanitizeResources: false }, async () => {
    const folder = mkdtempSync(join(tmpdir(), "polymode-browser-"));
    const browser = await puppeteer.launch({
      executablePath: findChromium(),
      userDataDir: join(folder, "profile"),
      defaultViewport: { width: 1200, height: 900 },
      timeout: PATIENCE,
      args: [
        ...["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ...process.getuid?.() === 0 ? ["--no-sandbox"] : [],
      ],
    });
    try {
      const page = await browser.newPage();
      page.setDefaultTimeout(PATIENCE);
      await body(page, folder);
    } finally {
      await browser.close();
      rmSync(folder, { recursive: true, force: true });
    }
  });
}

/** Runs `deno task notebooks COMMAND` from a folder, for a user who has never used Jupyter. `use` opens its notebooks. */
export async function withJupyter(folder, command, use) {
  const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const { port } = probe.addr;
  probe.close();
  const token = crypto.randomUUID();
  const config = fileURLToPath(new URL("deno.json", ROOT));
  const options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", `--port=${port}`, "--port-retries=0"];
  const server = new Deno.Command(Deno.execPath(), {
    args: ["task", "-q", "--config", config, "notebooks", ...command, ...options, "--log-level=ERROR"],
    cwd: folder,
    env: {
      INIT_CWD: folder,
      JUPYTER_TOKEN: token,
      JUPYTER_DATA_DIR: join(folder, "data"),
      JUPYTER_CONFIG_DIR: join(folder, "config"),
    },
    stdin: "null",
  }).spawn();
  let hasEnded = false;
  const ended = server.status.then(() => hasEnded = true);
  const isUp = () => Deno.connect({ hostname: "127.0.0.1", port }).then((it) => it.close() ?? true, () => false);
  try {
    while (!await isUp()) {
      if (hasEnded) throw new Error("Jupyter did not start");
      await setTimeout(200);
    }
    await use((name) => `http://127.0.0.1:${port}/notebooks/${name}?token=${token}`);
  } finally {
    if (!hasEnded) server.kill("SIGTERM");
    await ended;
  }
}

/** Moves the mouse to a place in an element, given as fractions of its width and height from the top left. */
export async function pointAt(page, element, across = 0.5, down = 0.5) {
  await element.evaluate((node) => node.scrollIntoView({ block: "center" }));
  const { x, y, width, height } = await element.boundingBox();
  await page.mouse.move(x + across * width, y + down * height, { steps: 2 });
}
