"""Any CSV file or workbook as named columns and typed rows, whatever it lists."""
