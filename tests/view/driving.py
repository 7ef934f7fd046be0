"""A page in Chromium, used as a person would use it."""

import base64
import io

import numpy as np
from PIL import Image
from scipy.ndimage import binary_erosion

# It is slow in a software renderer, and no test looks at edges.
NO_ANTIALIASING = """{
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, options) {
        return getContext.call(this, kind, { ...options, antialias: false });
    };
}"""


class Tab:
    def __init__(self, browser, path, before="", framed=False, shown="plots"):
        self.page = browser.new_page(viewport={"width": 760, "height": 480}, offline=True)
        self.page.set_default_timeout(90_000)
        self.complaints, self.requests, self.address = [], [], path.as_uri()
        self.page.on("console", self._logged)
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.add_init_script(NO_ANTIALIASING + before)
        self.page.goto(self.address)
        self.frame = self.page.main_frame.child_frames[0] if framed else self.page.main_frame
        if shown:
            self.frame.wait_for_selector(f"body[data-shown={shown}]")

    def _logged(self, message):
        # The software renderer remarks on its own speed whenever pixels are read.
        if message.type in ("error", "warning") and "GPU stall" not in message.text:
            self.complaints.append(message.text)

    def close(self):
        self.page.close()
        self.require_quiet()

    def require_quiet(self):
        complaints, self.complaints = self.complaints, []
        assert complaints == []
        assert self.requests == [self.address]

    def show(self, texts):
        """Hands instalments to the page, with no frame drawn in between."""
        script = "async texts => { for (const text of texts) await viewer.show(text); }"
        self.frame.evaluate(script, [text.decode() for text in texts])

    def settle(self):
        self.frame.wait_for_function("() => !viewer.panel.stage.pending")

    def canvas(self):
        """Rows of pixels, with alpha."""
        self.settle()
        address = self.frame.evaluate("() => document.getElementById('canvas').toDataURL()")
        return np.asarray(Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))), dtype=int)

    def type_in(self, selector, value):
        self.frame.fill(selector, str(value))
        self.frame.press(selector, "Enter")

    def on_screen(self, column, row):
        box = self.frame.locator("#canvas").bounding_box()
        return box["x"] + column, box["y"] + row

    def hover(self, column, row):
        self.settle()
        self.page.mouse.move(0, 0)
        self.page.mouse.move(*self.on_screen(column, row))
        return self.frame.wait_for_selector("#tip").text_content()

    def coloured(self, count):
        """Some of the pixels, as column and row, that lie well inside what a map has painted."""
        return self.some(np.ptp(self.canvas()[..., :3], axis=-1) > 70, count)

    @staticmethod
    def some(marked, count):
        """Some of the pixels, as column and row, that lie well inside the marked ones."""
        pixels = np.argwhere(binary_erosion(marked))[:, ::-1] + 0.5
        assert len(pixels) >= count, "next to nothing is marked"
        return np.random.default_rng(0).choice(pixels, count, replace=False).tolist()

    def picks(self, pixels):
        """For each pixel: the placement that it shows, the place in the assembly, and the map's value there."""
        return self.frame.evaluate(
            """pixels => pixels.map(pixel => viewer.panel.stage.pick(...pixel))
                .map(hit => [hit.body.name, hit.place.toArray(), hit.value])""",
            pixels,
        )

    def frames(self):
        columns = self.frame.evaluate("() => viewer.panel.stage.bodies.map(body => body.frame.elements)")
        return np.reshape(columns, (-1, 4, 4)).swapaxes(1, 2)


def changed(before, after):
    """The share of the pixels that differ visibly."""
    return np.mean(np.abs(before - after).max(axis=-1) > 12)
