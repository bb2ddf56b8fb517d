"""moto's S3 on a free port of loopback, which it prints. It ends when its input does.

In the folder that is its argument, it logs each request to `requests`, and refuses those whose line
matches the regular expression in `refuse`.
"""

import logging
import re
import sys
import threading
from pathlib import Path

from moto.server import create_backend_app
from werkzeug import Request
from werkzeug.serving import make_server

REFUSAL = b"<Error><Code>AccessDenied</Code><Message>refused by the test</Message></Error>"


def main(folder):
    s3 = create_backend_app("s3")

    def application(request, respond):
        line = f"{request['REQUEST_METHOD']} {request['PATH_INFO']}?{request['QUERY_STRING']}"
        with open(folder / "requests", "a") as log:
            print(line, file=log)
        refused = (folder / "refuse").read_text()
        if not (refused and re.search(refused, line)):
            return s3(request, respond)
        Request(request).get_data()
        respond("403 Forbidden", [("Content-Length", str(len(REFUSAL)))])
        return [REFUSAL]

    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = make_server("127.0.0.1", 0, application, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print(server.server_port, flush=True)
    sys.stdin.read()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
