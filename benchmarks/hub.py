"""A real JupyterHub on loopback, and students who speak to it as JupyterLab does."""

import contextlib
import json
import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
import requests
import websocket


def free_address() -> str:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"http://127.0.0.1:{probe.getsockname()[1]}"


class Hub:
    def __init__(self, address: str, token: str, process: psutil.Process) -> None:
        self.address, self.token, self.process = address, token, process

    def ask(self, method: str, path: str, token: str | None = None, **body: Any) -> Any:
        with requests.Session() as session:
            session.trust_env = False  # no proxy of the machine's
            headers = {"Authorization": f"token {token or self.token}"}
            reply = session.request(method, self.address + path, headers=headers, json=body or None, timeout=300)
        reply.raise_for_status()
        return reply.json() if reply.content else None


@contextlib.contextmanager
def jupyterhub() -> Iterator[Hub]:
    """Nobody can log in, and all servers run as the current user. That suits a benchmark, and not a class."""
    with tempfile.TemporaryDirectory() as folder:
        address, token, scripts = free_address(), secrets.token_hex(16), Path(sys.executable).parent
        config = {
            "JupyterHub": {
                "bind_url": address,
                "hub_bind_url": free_address(),
                "authenticator_class": "null",
                "spawner_class": "simple",
                "services": [{"name": "teacher", "api_token": token}],
                "load_roles": [{"name": "admin", "services": ["teacher"]}],
            },
            "ConfigurableHTTPProxy": {"api_url": free_address()},
            "SimpleLocalProcessSpawner": {"home_dir_template": folder + "/{username}"},
            "Spawner": {  # as in docs/classroom.md
                "cmd": ["sh", "-c", 'dsgelib lessons course; exec jupyterhub-singleuser "$@"', "sh"],
                "args": ["--allow-root"],
                "default_url": "/lab/tree/course/00_start_here.ipynb",
                "http_timeout": 300,
                "start_timeout": 300,
            },
        }
        Path(folder, "config.json").write_text(json.dumps(config))
        env = os.environ | {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"}
        with open(Path(folder, "log"), "w") as log:
            command = [scripts / "jupyterhub", "-f", "config.json"]
            server = subprocess.Popen(command, cwd=folder, env=env, stdout=log, stderr=log)
        try:
            hub = Hub(address, token, psutil.Process(server.pid))
            while "JupyterHub is now running" not in (printed := Path(folder, "log").read_text()):
                if server.poll() is not None:
                    raise RuntimeError(f"JupyterHub did not start:\n{printed}")
                time.sleep(0.2)
            yield hub
        finally:
            server.terminate()
            server.wait()


class Student:
    """One user's server and kernel, reached through the hub's proxy."""

    def __init__(self, hub: Hub, name: str) -> None:
        hub.ask("POST", f"/hub/api/users/{name}")
        hub.ask("POST", f"/hub/api/users/{name}/server")
        while not (server := hub.ask("GET", f"/hub/api/users/{name}")["servers"][""])["ready"]:
            time.sleep(0.2)
        token = hub.ask("POST", f"/hub/api/users/{name}/tokens")["token"]
        hub.ask("GET", f"/user/{name}/api/contents/course/00_start_here.ipynb", token)  # the course has arrived
        kernel = hub.ask("POST", f"/user/{name}/api/kernels", token)["id"]
        url = f"ws{hub.address.removeprefix('http')}/user/{name}/api/kernels/{kernel}/channels"
        options = {"header": [f"Authorization: token {token}"], "http_no_proxy": ["127.0.0.1"], "timeout": 900}
        self._socket = websocket.create_connection(url, skip_utf8_validation=True, **options)
        self.server = psutil.Process(server["state"]["pid"])
        (self.kernel,) = self.server.children()
        self._sliders: list[tuple[str, dict[str, Any]]] = []

    def run(self, code: str, cell: int) -> None:
        for message in self._request("execute_request", {"code": code, "silent": False}, cellId=str(cell)):
            content = message["content"]
            assert message["msg_type"] != "error", content
            if message["msg_type"] == "comm_open" and content["data"]["state"]["_model_name"] == "FloatSliderModel":
                self._sliders.append((content["comm_id"], content["data"]["state"]))

    def move(self, name: str, fraction: float) -> float:
        """Move the first slider of this name. Return the milliseconds until the new picture is back."""
        slider, state = next(one for one in self._sliders if one[1]["tooltip"] == name)
        start = time.perf_counter()
        value = state["min"] + fraction * (state["max"] - state["min"])
        change = {"method": "update", "state": {"value": value}, "buffer_paths": []}
        replies = list(self._request("comm_msg", {"comm_id": slider, "data": change}))
        assert any(reply["msg_type"] == "picture" for reply in replies), "the slider drew nothing"
        return 1000 * (time.perf_counter() - start)

    def _request(self, kind: str, content: dict[str, Any], **metadata: Any) -> Iterator[dict[str, Any]]:
        """Send a message, and yield what comes until the kernel is idle. Only a picture comes as bytes."""
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": "class", "username": "", "version": "5.3"}
        message = {"header": header, "parent_header": {}, "metadata": metadata, "content": content, "channel": "shell"}
        self._socket.send(json.dumps(message))
        while True:
            frame = self._socket.recv()
            if isinstance(frame, bytes):
                yield {"msg_type": "picture", "content": {}}
                continue
            reply = json.loads(frame)
            if reply["parent_header"].get("msg_id") == header["msg_id"]:
                if reply["content"].get("execution_state") == "idle":
                    return
                yield reply

    def leave(self) -> None:
        self._socket.close()
