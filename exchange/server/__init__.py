"""What `exchange serve` runs: uvicorn in a process for each core, and the application in their threads."""
