"""What a column's cells mean, as places on an axis: amounts, dates, orders and categories."""
