"""Choosing a port on this machine."""

import os
import socket

HOST = "127.0.0.1"


def choose_port(wanted: int | None, usual: int) -> int:
    """The wanted port, or an error if it is taken. With no wish, the usual port or else any free one."""
    if wanted is None:
        try:
            return _probe(usual)
        except OSError:
            return _probe(0)
    if not 0 <= wanted <= 65535:
        raise ValueError(f"--port must be from 0 (any free port) to 65535, not {wanted}")
    try:
        return _probe(wanted)
    except OSError as error:
        raise ValueError(f"port {wanted} cannot be used ({error.strerror}); choose another with --port") from error


def _probe(port: int) -> int:
    with socket.socket() as probe:
        if os.name != "nt":  # as the server will, so that the port of a server just stopped counts as free
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((HOST, port))
        return probe.getsockname()[1]
