// Brush the west of the map in Firefox, and print how many units each view has selected.
// It stays open until its input ends, so that the test can read the kernel's side.
const [executablePath, url, closedPort] = process.argv.slice(2);

async function main() {
  const extraPrefsFirefox = {
    // All but loopback goes to a proxy that is not listening.
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.http_port": Number(closedPort),
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.ssl_port": Number(closedPort),
    "network.proxy.failover_direct": false,
    "network.proxy.allow_bypass": false,
    "network.dns.disabled": true,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
    "app.update.disabledForTesting": true,
    "datareporting.policy.dataSubmissionEnabled": false,
    "toolkit.telemetry.enabled": false,
  };
  const browser = await require("puppeteer-core").launch({ browser: "firefox", executablePath, extraPrefsFirefox });
  try {
    const page = await browser.newPage();
    await page.setViewport({ width: 1400, height: 1000 });
    await page.goto(url, { timeout: 90000 });
    const stage = await page.waitForSelector("[data-stw-view=map][data-ready=true] .stw-stage", { timeout: 90000 });
    await page.waitForFunction(() => !document.querySelector("[data-stw-view]:not([data-ready])"));
    const { x, y, width, height } = await stage.boundingBox();
    await page.mouse.move(x + 0.5 * width, y + 0.9 * height);
    await page.mouse.down();
    await page.mouse.move(x + 0.01 * width, y + 0.1 * height, { steps: 4 });
    await page.mouse.up();
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    const counts = await page.$$eval("[data-stw-view]", (views) => views.map((view) => Number(view.dataset.selected)));
    console.log(JSON.stringify(counts));
    await new Promise((done) => process.stdin.on("end", done).resume());
  } finally {
    await browser.close();
  }
}

main();
