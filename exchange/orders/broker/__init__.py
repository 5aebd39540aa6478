"""The broker, which makes a plan from plain records. It places no holds and touches no database."""
