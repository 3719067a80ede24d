"""Views as matplotlib figures, drawn from the same content as in the browser. Only `scene` is free of matplotlib."""
