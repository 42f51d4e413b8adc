"""What several methods share: line searches, step rules and a quasi-Newton memory."""
