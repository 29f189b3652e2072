"""What every kind of work shares: Parties, versions, roles, the runner, letters, the sweep."""
