"""The circuit behind a formula: the gates that its clauses define, and inputs that define all."""
