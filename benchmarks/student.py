"""A student without a browser: opens a lesson in Voilà and moves its first slider over the page's websocket."""

import json
import re
import time
import uuid
from typing import Any

from jupyter_server.services.kernels.connection.base import deserialize_msg_from_ws_v1, serialize_msg_to_ws_v1
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import WebSocketClientConnection, websocket_connect

#: What browsers speak. Voilà misreads the binary messages of the older protocol, and fills the memory.
PROTOCOL = "v1.kernel.websocket.jupyter.org"


async def _run_cells(socket: WebSocketClientConnection, kernel: str) -> None:
    """Voilà runs a lesson's cells when its page asks."""
    await socket.write_message(json.dumps({"action": "execute", "payload": {"kernel_id": kernel}}))
    while True:
        raw = await socket.read_message()
        assert raw is not None, "the server closed the websocket"
        message = json.loads(raw)
        if message["action"] == "initialized":
            continue
        assert message["action"] == "execution_result", message
        if message["payload"]["cell_index"] + 1 == message["payload"]["total_cell"]:
            return socket.close()


class Student:
    def __init__(self, socket: WebSocketClientConnection) -> None:
        self._socket, self._session = socket, uuid.uuid4().hex
        self._slider = ""
        self._values: list[float] = []
        self._moves = 0

    @classmethod
    async def open(cls, url: str, lesson: str) -> "Student":
        page = await AsyncHTTPClient().fetch(f"{url}voila/render/{lesson}", request_timeout=300)
        kernel = re.findall(r'"kernelId":\s*"([\w-]+)"', page.body.decode())[0]
        sockets = f"ws{url.removeprefix('http')}"
        await _run_cells(await websocket_connect(f"{sockets}voila/execution/{kernel}"), kernel)
        channels = f"{sockets}api/kernels/{kernel}/channels?session_id={uuid.uuid4()}"
        student = cls(await websocket_connect(channels, subprotocols=[PROTOCOL]))
        await student._find_slider()
        return student

    async def move(self) -> tuple[float, bool]:
        """Move the slider on: the seconds until the kernel has answered in full, and whether a curve came back."""
        self._moves += 1
        state = {"value": self._values[self._moves % len(self._values)]}
        start = time.perf_counter()
        replies = await self._ask("comm_msg", {"comm_id": self._slider, "data": {"method": "update", "state": state}})
        return time.perf_counter() - start, any("y" in reply.get("state", {}) for reply in replies)

    def close(self) -> None:
        self._socket.close()

    async def _find_slider(self) -> None:
        control = uuid.uuid4().hex
        await self._ask("comm_open", {"comm_id": control, "target_name": "jupyter.widget.control", "data": {}})
        (reply,) = await self._ask("comm_msg", {"comm_id": control, "data": {"method": "request_states"}})
        for key, item in reply["states"].items():
            if item["model_name"] == "FloatSliderModel":
                slider = item["state"]
                direction = 1 if slider["value"] < (slider["min"] + slider["max"]) / 2 else -1
                values = (slider["value"] + direction * step * slider["step"] for step in range(20))
                self._slider, self._values = key, [value for value in values if slider["min"] <= value <= slider["max"]]
                return
        raise ValueError("the lesson has no slider")

    async def _ask(self, kind: str, content: dict[str, Any]) -> list[dict[str, Any]]:
        """Send a message, and gather the widgets' replies until the kernel is idle again."""
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self._session, "version": "5.3"}
        parts = [json.dumps(part).encode() for part in (header, {}, {"version": "1.0.0"}, content)]
        await self._socket.write_message(serialize_msg_to_ws_v1(parts, "shell"), binary=True)
        replies = []
        while True:
            raw = await self._socket.read_message()
            assert raw is not None, "the server closed the websocket"
            own, parent, _, reply = map(json.loads, deserialize_msg_from_ws_v1(raw)[1][:4])
            if parent.get("msg_id") != header["msg_id"]:
                continue
            if reply.get("execution_state") == "idle":
                return replies
            if own["msg_type"] == "comm_msg":
                replies.append(reply["data"])
