import html
import io
import re

from gateway.console import access
from gateway.console.app import create_app

PASSWORD = "una contraseña"


class Visitor:
    """A browser without a screen: it keeps cookies, and submits forms with their hidden fields."""

    def __init__(self, app):
        self.client = app.test_client()

    def get(self, path, status=200):
        self.page = self.client.get(path, follow_redirects=True)
        assert self.page.status_code == status, self.text
        return self

    def hidden(self):
        fields = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', self.page.text)
        return {name: html.unescape(value) for name, value in fields}

    def submit(self, path=None, status=200, **fields):
        return self.send(fields, path, status)

    def send(self, fields, path=None, status=200):
        self.page = self.client.post(path or self.page.request.url, data=self.hidden() | fields, follow_redirects=True)
        assert self.page.status_code == status, self.text
        return self

    def confirm(self, **fields):
        assert 'name="confirm"' in self.page.text, self.text
        return self.submit(confirm="1", **fields)

    def filled(self):
        """The form's own fields, as a browser would send them back untouched."""
        page = self.page.text
        inputs = dict(
            re.findall(r'<input (?!type="(?:hidden|checkbox)")[^>]*?name="(\w+)"[^>]*? value="([^"]*)"', page)
        )
        inputs |= dict(re.findall(r'<textarea name="(\w+)"[^>]*>([^<]*)', page))
        for name, options in re.findall(r'<select name="(\w+)"(.*?)</select>', page, re.DOTALL):
            inputs[name] = re.search(r'value="([^"]*)" selected|$', options)[1] or ""
        for name, rest in re.findall(r'<input type="checkbox" name="(\w+)"([^>]*) checked', page):
            inputs[name] = re.search(r'value="([^"]*)"|$', rest)[1] or "on"
        return {name: html.unescape(value) for name, value in inputs.items()}

    def log_in(self, name, password=PASSWORD, status=200):
        return self.get("/login").submit(name=name, password=password, status=status)

    @property
    def text(self):
        return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", self.page.text)).split())

    def __contains__(self, words):
        return words in self.text


def new_clerk(world, app=None):
    access.set_user(world.site.db, "oficina", access.OPERATOR, PASSWORD)
    return Visitor(app or create_app(world.site)).log_in("oficina")


def file(content, name):
    """For a form's field."""
    return io.BytesIO(content), name


def log_in(page, address, name, password=PASSWORD):
    """In a real browser."""
    page.goto(address)
    page.get_by_label("Usuario").fill(name)
    page.get_by_label("Contraseña").fill(password)
    page.get_by_role("button", name="Entrar").click()
