"""Self-contained HTML pages: notebooks as reports, and explorers that work without a kernel."""
