"""Events, reasons, faults and journal rows, in English and in Russian."""
