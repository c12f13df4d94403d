"""Runs a command with test/lib/folding.py served on the port in SAM_FOLDING_PORT.

Programs under Wine cannot start this machine's Python, but they can connect to it.
"""

import os
import socket
import subprocess
import sys
import threading
from pathlib import Path

FOLDING = Path(__file__).resolve().parents[1] / "lib" / "folding.py"


def serve(server: socket.socket) -> None:
    while True:
        with server.accept()[0] as client:
            subprocess.call([sys.executable, FOLDING], stdin=client.fileno(),
                            stdout=client.fileno())


def main() -> int:
    server = socket.create_server(("127.0.0.1", 0))
    threading.Thread(target=serve, args=[server], daemon=True).start()
    os.environ["SAM_FOLDING_PORT"] = str(server.getsockname()[1])
    return subprocess.call(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
