"""A multipart body, streamed into a draft: no file is ever held in memory."""

from collections import defaultdict

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request

from jointlab.errors import UsageError
from jointlab.service import Draft, DraftWriter, Limits, UploadTooLargeError

#: For the options and the parts' headers together: room for the longest names of the most files.
_MAX_TEXT = 32 * 2**20
_REMEDY = "Send multipart/form-data with the files in the field files, like curl -F files=@B-07.csv."


def _text(data: bytes | bytearray) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


class _Parts:
    """The parser's callbacks."""

    def __init__(self, intake: DraftWriter) -> None:
        self._intake = intake
        self._header, self._value, self._disposition = bytearray(), bytearray(), b""
        #: The option that is being read. None in a file.
        self._option: str | None = None
        self._text_size = 0
        self.options: dict[str, list[str]] = defaultdict(list)
        self.complete = False

    def parser(self, boundary: bytes) -> MultipartParser:
        return MultipartParser(
            boundary,
            {
                "on_header_field": lambda data, start, end: self._keep(self._header, data[start:end]),
                "on_header_value": lambda data, start, end: self._keep(self._value, data[start:end]),
                "on_header_end": self._end_header,
                "on_headers_finished": self._begin_part,
                "on_part_data": self._data,
                "on_part_end": self._end_part,
                "on_end": lambda: setattr(self, "complete", True),
            },
        )

    def _keep(self, into: bytearray, data: bytes) -> None:
        self._text_size += len(data)
        if self._text_size > _MAX_TEXT:
            raise UploadTooLargeError(f"The upload's options and names are larger than {_MAX_TEXT:,} bytes.", _REMEDY)
        into += data

    def _end_header(self) -> None:
        if self._header.lower() == b"content-disposition":
            self._disposition = bytes(self._value)
        self._header.clear()
        self._value.clear()

    def _begin_part(self) -> None:
        parameters = parse_options_header(self._disposition)[1]
        name, file_name = _text(parameters.get(b"name", b"")), parameters.get(b"filename")
        self._disposition = b""
        if not name or (file_name and name != "files"):
            raise UsageError(f'A part of the upload is in the field "{name}".', _REMEDY)
        self._option = None if file_name else name
        if file_name:
            self._intake.begin(_text(file_name))

    def _data(self, data: bytes, start: int, end: int) -> None:
        if self._option is None:
            self._intake.write(data[start:end])
        else:
            self._keep(self._value, data[start:end])

    def _end_part(self) -> None:
        if self._option is None:
            self._intake.end()
        elif self._option == "files" and self._value:
            raise UsageError("A file came without a name.", _REMEDY)
        elif self._value:
            self.options[self._option].append(_text(self._value))
        self._value.clear()


async def receive_files(request: Request, draft: Draft, limits: Limits) -> dict[str, list[str]]:
    """Put the request's files in the draft, and give its other fields."""
    kind, parameters = parse_options_header(request.headers.get("content-type"))
    if kind.lower() != b"multipart/form-data" or not parameters.get(b"boundary"):
        raise UsageError("There are no files in the request.", _REMEDY)
    intake = await run_in_threadpool(DraftWriter, draft, limits)
    parts = _Parts(intake)
    try:
        parser = parts.parser(parameters[b"boundary"])
        async for chunk in request.stream():
            await run_in_threadpool(parser.write, chunk)
    except FormParserError:
        raise UsageError("The request's body is not valid multipart.", _REMEDY) from None
    finally:
        intake.close()
    if not parts.complete:
        raise UsageError("The upload broke off before its end.", "Send it again.")
    if not intake.names:
        raise UsageError("There are no files in the request.", _REMEDY)
    return parts.options
