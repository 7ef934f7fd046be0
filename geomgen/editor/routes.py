"""What the page may ask of the server. A refusal is answered with status 422 and `refusal_data`."""

from importlib.resources import files
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from geomgen.editor.downloads import DOWNLOADS
from geomgen.editor.form import duty_form
from geomgen.editor.gallery import gallery
from geomgen.editor.workbench import Workbench, refusal_data
from geomgen.errors import DesignError
from geomgen.loading import design_class
from geomgen.shipped import profile_text
from geomgen.sizing.front import duty_class
from geomgen.view.page import empty_page

# They make one module, and the last starts the editor.
_SCRIPTS = ("requests", "fields", "form", "start", "editor")


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Edit(_Body):
    """The texts of one field's boxes, or else changes by their paths, as an offer or a button gives them."""

    path: str | None = None
    texts: list[str] = []
    changes: dict[str, Any] = {}
    gesture: str = ""


class _Action(_Body):
    action: Literal["undo", "redo", "load-file", "rebuild", "cancel", "cancel-errand"]


class _Save(_Body):
    name: str
    over_outside_edit: bool = False


class _Download(_Body):
    format: str
    part: str = ""


class _Start(_Body):
    """Without the text of a duty's row, the design is the kind's example."""

    kind: str
    text: str | None = None


class _Duty(_Edit):
    kind: str
    keys: dict[str, Any] = {}


_SomeBody = TypeVar("_SomeBody", bound=_Body)


def application(bench: Workbench) -> Starlette:
    answers = _Answers(bench)
    reading = (answers.state, answers.form, answers.instalment, answers.choices, answers.file)
    acting = (answers.change, answers.act, answers.save, answers.download, answers.start, answers.duty, answers.size)
    routes = [
        Route("/", answers.page),
        *(Route(f"/{answer.__name__}", answer) for answer in reading),
        *(Route(f"/{answer.__name__}", answer, methods=["POST"]) for answer in acting),
    ]
    handlers = {DesignError: _refused, OSError: _refused, ValidationError: _malformed}
    return Starlette(routes=routes, exception_handlers=handlers)


class _Answers:
    """Each answers at its own name. Those that change something return the state."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench

    def page(self, _: Request) -> Response:
        web = files("geomgen.editor") / "web"
        style, body = ((web / name).read_text("utf-8") for name in ("editor.css", "editor.html"))
        scripts = "\n".join((web / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
        addition = f'<style>{style}</style>\n{body}<script type="module">\n{scripts}</script>'
        return HTMLResponse(empty_page("geomgen", addition))

    async def state(self, request: Request) -> Response:
        return JSONResponse(await self._bench.state_after(_number(request, "after")))

    async def form(self, _: Request) -> Response:
        return JSONResponse(self._bench.form().as_data())

    async def instalment(self, request: Request) -> Response:
        built, index = self._bench.builder.built, _number(request, "index")
        if _number(request, "model") != built.number or not 0 <= index < len(built.instalments):
            return Response(status_code=204)  # a newer model has taken its place
        return Response(built.instalments[index], media_type="application/json")

    async def choices(self, _: Request) -> Response:
        return JSONResponse({"gallery": gallery(), "downloads": DOWNLOADS})

    async def file(self, request: Request) -> Response:
        path = self._bench.downloads.get(request.query_params.get("name", ""))
        if path is None or path.is_symlink() or not path.is_file():
            return PlainTextResponse("The editor serves only the downloads that it has written.", 404)
        return FileResponse(path, filename=path.name, media_type="application/octet-stream")

    async def change(self, request: Request) -> Response:
        edit = await _body(request, _Edit)
        if edit.path is None:
            self._bench.change(edit.changes)
        else:
            self._bench.type_in(edit.path, edit.texts, edit.gesture)
        return JSONResponse(self._bench.state())

    async def act(self, request: Request) -> Response:
        bench = self._bench
        match (await _body(request, _Action)).action:
            case "rebuild":
                bench.rebuild()
            case "cancel":
                bench.cancel()
            case "cancel-errand":
                bench.errands.cancel()
            case action:
                with bench.editing() as draft:
                    {"undo": draft.undo, "redo": draft.redo, "load-file": draft.load_file}[action]()
        return JSONResponse(bench.state())

    async def save(self, request: Request) -> Response:
        wanted = await _body(request, _Save)
        with self._bench.editing() as draft:
            draft.save(wanted.name, wanted.over_outside_edit)
        return JSONResponse(self._bench.state())

    async def download(self, request: Request) -> Response:
        wanted = await _body(request, _Download)
        return JSONResponse(await self._bench.download(wanted.format, wanted.part))

    async def start(self, request: Request) -> Response:
        wanted = await _body(request, _Start)
        kind = design_class(wanted.kind).kind
        self._bench.start(kind, wanted.text or profile_text(kind))
        return JSONResponse(self._bench.state())

    async def duty(self, request: Request) -> Response:
        """The page keeps a duty's keys. This returns them with an edit made, and their form."""
        edit = await _body(request, _Duty)
        duty = duty_class(edit.kind)
        field = duty_form(duty, edit.keys).field_at(edit.path or "")
        changed = edit.keys | (field.changes(edit.texts) if field else edit.changes)
        keys = {key: value for key, value in changed.items() if value is not None}
        return JSONResponse({"keys": keys, "form": duty_form(duty, keys).as_data()})

    async def size(self, request: Request) -> Response:
        duty = await _body(request, _Duty)
        return JSONResponse(await self._bench.errands.run("Rating candidates", "size", kind=duty.kind, keys=duty.keys))


async def _body(request: Request, shape: type[_SomeBody]) -> _SomeBody:
    return shape.model_validate_json(await request.body())


def _number(request: Request, name: str) -> int:
    text = request.query_params.get(name, "")
    return int(text) if text.isdecimal() and len(text) < 20 else -1


async def _refused(_: Request, error: Exception) -> Response:
    if isinstance(error, DesignError):
        return JSONResponse(refusal_data(str(error), error.key, error.offers), 422)
    return JSONResponse(refusal_data(f"Nothing was written: {error}"), 422)


async def _malformed(_: Request, error: Exception) -> Response:
    return PlainTextResponse(f"The request is malformed: {error}", 400)
