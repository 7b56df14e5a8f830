"""The page's addresses. What is slow to import is imported where it is used, so that the page appears at once."""

import json
import mimetypes
import traceback
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import aclosing, asynccontextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

import designopt
from designopt.bundle import bundled
from designopt.errors import Fault, InputError
from designopt.readers.documents import SYNTAXES
from designopt.reports import EXTENSIONS
from designopt.web import starting
from designopt.web.folder import UPLOADS, ChangedOnDisk, Folder
from designopt.web.messages import BUG, Job, Open, Save, Spec, in_words
from designopt.web.worker import Worker

_HERE = Path(__file__).parent
Action = Callable[[Folder, bytes, str], Any]  # of the folder, a request's body and its `?name=`


def application(folder: Folder, token: str) -> Starlette:
    """The page for one folder. It must stand behind a `Guard`."""
    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may say otherwise
    # Remedies can take seconds. In a process of their own they hold up no verdict, and wait for no search.
    workers = {"/job": Worker(folder), "/remedies": Worker(folder)}

    async def page(request: Request) -> Response:
        return HTMLResponse((_HERE / "templates" / "page.html").read_text("utf-8").replace("{{ token }}", token))

    async def report_styles(request: Request) -> Response:
        return Response((bundled("templates") / "report.css").read_bytes(), media_type="text/css")

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        yield
        for worker in workers.values():
            await worker.stop()

    actions = (_start, _form, _catalogue, _open, _receive, _upload, _check, _results, _save)
    routes = [
        *(Route(f"/{one.__name__[1:]}", _endpoint(one, folder), methods=["POST"]) for one in actions),
        *(Route(path, _job_endpoint(worker), methods=["POST"]) for path, worker in workers.items()),
        Route("/static/report.css", report_styles),
        Mount("/static", StaticFiles(directory=_HERE / "static")),
    ]
    return Starlette(
        routes=[Route("/", page), Mount(f"/{token}", routes=routes)],
        lifespan=lifespan,
        exception_handlers={ValidationError: _malformed, ClientDisconnect: _malformed},
    )


def _endpoint(action: Action, folder: Folder) -> Callable[[Request], Awaitable[Response]]:
    """Answers with what the action gives, as JSON; or with a refusal, in plain words."""

    def respond(body: bytes, name: str) -> Response:
        try:
            return JSONResponse(action(folder, body, name))
        except InputError as error:
            words = in_words(error, folder.path).encode(errors="replace")
            return PlainTextResponse(words, 409 if isinstance(error, ChangedOnDisk) else 422)
        except ValidationError:
            raise
        except Exception:
            traceback.print_exc()
            return PlainTextResponse(BUG, 500)

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(respond, await request.body(), request.query_params.get("name", ""))

    return endpoint


def _job_endpoint(worker: Worker) -> Callable[[Request], Awaitable[Response]]:
    """Answers with a line of JSON for each event. A browser cancels the job by hanging up."""

    async def endpoint(request: Request) -> Response:
        asked = Job.model_validate_json(await request.body())

        async def lines() -> AsyncIterator[str]:
            async with aclosing(worker.run(asked)) as events:
                async for event in events:
                    yield json.dumps(event) + "\n"

        return StreamingResponse(lines(), media_type="application/x-ndjson")

    return endpoint


async def _malformed(request: Request, error: Exception) -> Response:
    return PlainTextResponse("The request is not one that the page sends.", 400)


def _start(folder: Folder, body: bytes, name: str) -> Any:
    spec = folder.first() or starting.blank(folder)
    return {"folder": str(folder.path), "spec": asdict(spec), "reports": EXTENSIONS, "uploads": UPLOADS}


def _form(folder: Folder, body: bytes, name: str) -> Any:
    from designopt.web import forms

    return {"plant": forms.plant_form(), "packs": forms.bundled_packs()}


def _catalogue(folder: Folder, body: bytes, name: str) -> Any:
    return {"files": folder.specs(), "examples": starting.examples()}


def _open(folder: Folder, body: bytes, name: str) -> Any:
    asked = Open.model_validate_json(body)
    if asked.source == "blank":
        return asdict(starting.blank(folder))
    if asked.source == "example":
        return asdict(starting.example(folder, asked.name))
    if asked.source == "saved":
        folder.discard(asked.name)
        if not folder.spec(asked.name).exists():
            return asdict(starting.blank(folder))
    return asdict(folder.open(asked.name))


def _receive(folder: Folder, body: bytes, name: str) -> Any:
    return asdict(folder.receive(name, body))


def _upload(folder: Folder, body: bytes, name: str) -> Any:
    return {"name": folder.store(name, body)}


def _check(folder: Folder, body: bytes, name: str) -> Any:
    from designopt.web.answers import answer

    spec = Spec.model_validate_json(body)
    draft = spec.draft(folder)
    saved, not_kept = folder.holds(spec.name, draft.text), None
    try:
        if spec.edited and saved:
            folder.discard(spec.name)
        elif spec.edited:
            folder.keep(spec.name, spec.base, draft.text)
    except InputError as error:
        not_kept = in_words(error, folder.path)
    outdated = not saved and folder.has_changed(spec.name, spec.base)
    return answer(draft) | {"text": draft.text, "saved": saved, "outdated": outdated, "not_kept": not_kept}


def _results(folder: Folder, body: bytes, name: str) -> Any:
    """The findings, drawings and charts. They are `whole` if there are no remedies to seek."""
    from designopt.web import views

    draft = Spec.model_validate_json(body).draft(folder)
    with draft.confined():
        plant = draft.plant()
        result = designopt.check(plant)
        html = views.checks(result, draft.document().data, remedies=False)
    return {"html": html, "whole": not views.may_have_remedies(result), "files": draft.files_digest(plant)}


def _save(folder: Folder, body: bytes, name: str) -> Any:
    spec = Save.model_validate_json(body)
    draft = spec.draft(folder)
    if spec.save_as == spec.name:
        return asdict(folder.save(spec.name, spec.base, draft.text))
    text, syntax = draft.text, SYNTAXES.get(folder.spec(spec.save_as).suffix.lower())
    if syntax != SYNTAXES.get(draft.path.suffix.lower()):
        from designopt.readers import round_trip

        document = draft.document()
        if syntax == "json" and round_trip.has_comments(document.text, document.syntax):
            raise InputError(Fault("JSON cannot hold this spec's comments; save it as .toml or .yaml"))
        text = round_trip.edit(document.text, document.syntax, document.data, into=syntax)
    saved = folder.save(spec.save_as, None, text)
    folder.discard(spec.name)
    return asdict(saved)
