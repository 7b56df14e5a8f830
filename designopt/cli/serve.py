"""`designopt serve`: the page in a browser."""

import threading
from argparse import Namespace

from designopt.cli.console import PASSES, print_message, print_result


def serve(options: Namespace) -> int:
    """Serves the page until it is interrupted. The first line on standard output is its whole address."""
    from designopt.web.folder import Folder
    from designopt.web.server import Server

    server = Server(Folder.of(options.spec), options.port)
    print_result(server.address)
    print_message("The page is at that address, for this computer only. Press Ctrl+C to stop; no typing is lost.")
    if not options.no_browser:
        import webbrowser

        # Some browsers do not return until their window is closed.
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    server.run()
    return PASSES
