"""What a shop, a schedule and a result are."""
