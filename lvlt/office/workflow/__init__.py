"""How work is done and recorded: the runner, the sweep, holds, letters, PDFs and dossiers."""
