"""Why a problem has no explanation, and which of its hypotheses are useless."""
