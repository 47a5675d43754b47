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
        self.page = self.client.post(path or self.page.request.url, data=self.hidden() | fields, follow_redirects=True)
        assert self.page.status_code == status, self.text
        return self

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
