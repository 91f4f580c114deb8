# SPDX-License-Identifier: MIT
"""For scripts/bench-web. The daemon, its simulator, the server and Chromium share one machine."""

import numpy as np
from browser import DESKTOP, Page, start_chromium, until

import interline

FRAMES = 150
# The page asks for the next frame once it has drawn one. The next animation frame shows that.
SPY = """
window.shown = [];
const Plain = WebSocket;
window.WebSocket = class extends Plain {
    constructor(url) {
        super(url);
        this.addEventListener('message', ({ data }) => {
            if (typeof data === 'string')
                return;
            const text = new Uint8Array(data, 4, new DataView(data).getUint32(0, true));
            this.frame = JSON.parse(new TextDecoder().decode(text));
        });
    }
    send(text) {
        const frame = this.frame;
        if (text.includes('"next"') && frame)
            requestAnimationFrame(() => window.shown.push({ ...frame, at: Date.now() / 1000 }));
        super.send(text);
    }
};
"""


def test_the_live_view_keeps_up_and_is_prompt(start_web, tmp_path):
    web = start_web("--board", "sim", "--sensor", "icx205ak")
    rate = interline.Camera().info.modes[0].frame_rate
    with start_chromium(tmp_path) as driver:
        page = Page(driver)
        page.devtools("Page.addScriptToEvaluateOnNewDocument", source=SPY)
        page.open(web.url, DESKTOP)
        page.devtools("Runtime.evaluate", awaitPromise=True,
                      expression=f"new Promise(done => setTimeout(done, {1000 * FRAMES / rate}))")
        until(lambda: driver.execute_script("return shown.length") > FRAMES + 10)
        frames = driver.execute_script("return shown")[10:FRAMES + 11]

    # A frame's readout ends a frame's time after its exposure does, less a millisecond.
    at, stamp, received, wall = np.array(
        [[each[name] for name in ("at", "timestamp", "received", "received_wall")]
         for each in frames]).T
    delays = 1000 * (at - wall + received - stamp - 1 / rate)
    reached = FRAMES / (at[-1] - at[0])
    print(f"\n{reached:.3f} of {rate:.3f} frames a second; shown {np.median(delays):.0f} ms after "
          f"the readout in the median, and {delays.max():.0f} ms at the most")
    assert reached > 0.99 * rate and delays.max() < 150
