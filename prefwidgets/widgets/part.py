"""The base of our anywidgets, and of the boxes that hold them."""

import asyncio
import contextlib
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

import anywidget
import ipywidgets
import traitlets

from prefwidgets.core.files import MAX_BYTES
from prefwidgets.widgets.assets import script, static

Handler = Callable[..., None]


def running_loop() -> asyncio.AbstractEventLoop | None:
    """The kernel's event loop, or None in a plain script."""
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


class Part(anywidget.AnyWidget):
    """Draws `data` in the browser, and sends what the user does to `handlers`.

    A message {"do": name, ...} calls `handlers[name](...)` on the kernel's event loop, whichever
    thread it came in on. A file sent by `upload` in dom.js arrives as the keywords name and
    content. An exception goes to `on_error`, since Jupyter would show it nowhere.
    """

    data = traitlets.Dict().tag(sync=True)
    upload_limit: ClassVar[int] = MAX_BYTES

    def __init__(self, on_error: Callable[[BaseException], None], **handlers: Handler) -> None:
        super().__init__()
        self.handlers, self._on_error = handlers, on_error
        self._loop = running_loop()
        self._chunks: dict[str, list[bytes]] = {}
        self.on_msg(self._received)

    def download(self, request: str, name: str, text: str) -> None:
        """Answer `download` in dom.js with a file."""
        # Excel reads a CSV as UTF-8 only if it begins with a byte-order mark.
        content = text.encode("utf-8-sig" if name.endswith(".csv") else "utf-8")
        self.send({"download": request, "name": name}, [content])

    def _received(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if self._loop is None:
            self._handle(dict(message), buffers)
        else:
            self._loop.call_soon_threadsafe(self._handle, dict(message), buffers)

    def _handle(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        try:
            if "upload" in message and not self._assemble(message, buffers):
                return
            self.handlers[message.pop("do")](**message)
        except Exception as error:
            self._on_error(error)

    def _assemble(self, message: dict[str, Any], buffers: list[memoryview]) -> bool:
        """Keep one chunk of a file. When it is whole, put it in the message and return True."""
        upload, size = message.pop("upload"), message.pop("size")
        if size > self.upload_limit:
            self.send({"upload": upload, "more": False})
            raise ValueError(
                f"{message['name']} is too large: {size / 1e6:,.0f} MB, "
                f"and the limit is {self.upload_limit / 1e6:.0f} MB."
            )
        self._chunks = {upload: [*self._chunks.get(upload, []), *map(bytes, buffers)]}
        more = sum(map(len, self._chunks[upload])) < size
        self.send({"upload": upload, "more": more})
        if not more:
            message["content"] = b"".join(self._chunks.pop(upload))
        return not more


class Header(Part):
    """The title, phases, status, narration and error banner. It also carries the stylesheet."""

    _esm = script("header.js")
    _css = static("theme.css", "shell.css", "cards.css", "chart.css")

    def __init__(self, on_motion: Callable[[bool], None] = lambda reduced: None) -> None:
        super().__init__(self.show_error, dismiss=self.clear_error, motion=on_motion)

    def show(self, **fields: Any) -> None:
        """Change some fields and keep the rest."""
        self.data = {**self.data, **fields}

    def show_error(self, error: BaseException) -> None:
        """Put an exception in the banner."""
        plain = isinstance(error, ValueError) and not hasattr(error, "__notes__")
        lead = "" if plain else f"{type(error).__name__}: "
        self.show(error="\n".join([lead + str(error), *getattr(error, "__notes__", [])]))

    def clear_error(self) -> None:
        """Take the banner away."""
        self.show(error="")

    @contextlib.contextmanager
    def catching(self) -> Iterator[None]:
        """Send any exception of the block to the banner."""
        try:
            yield
        except Exception as error:
            self.show_error(error)


class Panel(ipywidgets.Box):  # type: ignore[misc]
    """A box with CSS classes, which closes its children with itself."""

    def __init__(self, classes: str, *children: Any) -> None:
        super().__init__(children, _dom_classes=classes.split())

    def close(self) -> None:
        """Free this widget and all inside it."""
        if self.comm is not None:
            for child in (*self.children, self.layout):
                close_with_layout(child)
        super().close()


def close_with_layout(widget: Any) -> None:
    """ipywidgets leaves a closed widget's layout alive."""
    if widget.comm is not None:
        if hasattr(widget, "layout"):
            widget.layout.close()
        widget.close()
