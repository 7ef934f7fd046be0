"""The editor's page in Chromium, used as a person would use it."""

from tests.view.driving import NO_ANTIALIASING, Tab


class EditorTab(Tab):
    def __init__(self, browser, served, width=1000, height=520, scale=0.5):
        self.served = served
        # Chromium draws in software here, and its time goes with the pixels.
        viewport = {"width": width, "height": height}
        self.page = self.frame = browser.new_page(viewport=viewport, device_scale_factor=scale)
        self.page.set_default_timeout(120_000)
        self.complaints, self.requests = [], []
        self.page.on("console", self._logged)
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("dialog", lambda dialog: dialog.accept())
        self.page.add_init_script(NO_ANTIALIASING if scale < 1 else "")
        self.page.goto(served.address)

    def close(self):
        self.page.close()
        assert [text for text in self.complaints if "status of 422" not in text] == []
        own = f"http://127.0.0.1:{self.served.port}/"
        assert [address for address in self.requests if not address.startswith((own, "data:"))] == []

    def wait(self, *statuses):
        """Wait until the page shows the server's last word. By default that may lack its loads and plots."""
        statuses = statuses or ("analysing", "done")
        self.page.wait_for_selector(", ".join(f"body[data-status={each}]" for each in (*statuses, "refused", "done")))
        status = self.page.get_attribute("body", "data-status")
        assert status in statuses, self.page.locator(".refusal").all_inner_texts()

    def skip_plots(self):
        """Plots are costly to draw, and the page's own tests draw those of every kind."""
        self.page.evaluate("() => { viewer.charts.draw = async () => true; }")

    def open_gallery(self):
        self.page.wait_for_selector("#editor:visible, #start:visible")
        if not self.page.is_visible("#start"):
            self.page.click("#new-design")

    def start(self, kind):
        self.open_gallery()
        self.page.click(f"[data-kind={kind}]")
        self.wait()

    def box(self, path, index=0):
        form = "#duty-form" if self.page.is_visible("#duty-view") else "#form"
        return self.page.locator(f'{form} .field[data-path="{path}"] :is(input:not([type]), select)').nth(index)

    def enter(self, path, value, index=0):
        self.box(path, index).fill(str(value))
        self.box(path, index).press("Enter")

    def unfold(self, path):
        self.page.click(f'details[data-path="{path}"] > summary')

    def camera(self):
        return self.page.evaluate(
            """() => {
                const { target, reach, camera } = viewer.panel.stage.orbit;
                return [...target.toArray(), reach, ...camera.quaternion.toArray()];
            }"""
        )

    def sizes(self):
        """The sizes of the box round each part's triangles."""
        return self.page.evaluate(
            "() => viewer.panel.stage.parts.map(({ box }) => box.max.clone().sub(box.min).toArray())"
        )

    def save(self):
        self.page.click("#save")
        self.page.wait_for_selector("#save:not(.needed)")
        return self.served.folder / self.page.input_value("#file-name")

    def download(self, format_name, part=None):
        self.page.select_option("#download-format", format_name)
        if part and self.page.is_visible("#download-part"):
            self.page.select_option("#download-part", part)
        with self.page.expect_download() as download:
            self.page.click("#download")
        return download.value
