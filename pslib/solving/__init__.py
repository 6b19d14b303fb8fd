"""From a problem and options to a result: assemble the engine, drive it, and report."""
