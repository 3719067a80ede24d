"""`python -m voila`, a second sooner."""

import sys

from stwidgets.base.imports import import_quickly

if __name__ == "__main__":
    # Importing it builds a parser for IRIs, which jsonschema can do without and no schema of Jupyter's asks for.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    import_quickly("voila.app").main()
