"""SPelAgent: sardine and anchovy as super-individuals."""
