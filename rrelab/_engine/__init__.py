"""What makes the formulas fast. Arrays in, arrays out: nothing here knows what a trial is."""
