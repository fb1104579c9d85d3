"""What an engineer does on the page, in Playwright's terms."""

PATIENCE = 90_000  # ms; only a failure waits this long


def expect(locator):
    from playwright import sync_api

    sync_api.expect.set_options(timeout=PATIENCE)
    return sync_api.expect(locator)


class User:
    def __init__(self, page):
        self.page = page

    def field(self, key, which=0):
        return self.page.locator(f'[data-key="{key}"] input').nth(which)

    def error_beside(self, key):
        return self.page.locator(f'.field-row:has([data-key="{key}"].faulty) .field-error')

    def choose(self, key, option):
        self.page.locator(f'[data-key="{key}"]').click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def unfold(self, title):
        self.press(f'Expand "{title}"')

    def pane(self, kind):
        return self.page.locator(f"[data-pane={kind}]")

    def go_to(self, title):
        self.page.get_by_role("tab", name=title).click()

    def factor(self, kind="buckling"):
        return self.pane(kind).locator(".factor")

    def upload(self, name, content):
        with self.page.expect_file_chooser() as dialogue:
            self.press("Open")
        content = content.encode() if isinstance(content, str) else content
        dialogue.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})

    def open(self, text, title="opened"):
        self.upload("panel.toml", f'title = "{title}"\n{text}')
        expect(self.field("title")).to_have_value(title)

    def save(self, path, button="Save"):
        with self.page.expect_download() as download:
            self.press(button)
        download.value.save_as(path)
        return path

    def start_from(self, name):
        self.field("title").fill("to be replaced")
        self.press(name)
        expect(self.field("title")).not_to_have_value("to be replaced")

    def retype(self, key, text, which=0):
        """Key by key, as a person does."""
        self.field(key, which).press("ControlOrMeta+a")
        self.page.keyboard.type(text)
