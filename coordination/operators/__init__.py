"""Where the job ends: what our operators are told, and what is notified to the Bureau."""
