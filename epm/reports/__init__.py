"""What people open: the case workbook and the result workbook."""
