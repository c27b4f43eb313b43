"""The problem as clauses, and the SAT solvers that follow its edits."""
