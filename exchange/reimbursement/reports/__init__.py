"""Reports: balances and statements, an incident's spending, and what FEMA may repay."""
