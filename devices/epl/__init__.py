"""EPL2, of Eltron and older Zebra printers."""
