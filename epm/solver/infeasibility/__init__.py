"""Why a case has no plan: the constraints in conflict, and the smallest change that removes it."""
