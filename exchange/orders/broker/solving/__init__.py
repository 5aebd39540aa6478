"""Rules 6 to 8 of docs/broker.md and the objective: choosing the best of all the allowed pairs."""
