"""RSF, trace tables, SEG-Y and SU."""
