"""What a solver process tells the server: a line of JSON, and then any bytes that belong to it."""

import asyncio
import json
from dataclasses import dataclass, field
from typing import Any, BinaryIO, Literal

Subject = Literal["progress", "warning", "solved", "instalment", "result", "refusal", "end"]


@dataclass(frozen=True)
class Message:
    subject: Subject
    fields: dict[str, Any] = field(default_factory=dict)
    content: bytes = b""


def send(stream: BinaryIO, message: Message) -> None:
    head = json.dumps([message.subject, message.fields, len(message.content)], default=str)
    stream.write(head.encode() + b"\n" + message.content)
    stream.flush()


async def receive(stream: asyncio.StreamReader) -> Message:
    """Raises IncompleteReadError if the process has ended."""
    subject, fields, size = json.loads(await stream.readuntil(b"\n"))
    return Message(subject, fields, await stream.readexactly(size))
