"""Users' own series: reading them, and applying statistics to them."""
