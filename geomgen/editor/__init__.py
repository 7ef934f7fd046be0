"""`geomgen edit`: a local server that keeps a design, rebuilds it on each change, and shows it beside a form."""
