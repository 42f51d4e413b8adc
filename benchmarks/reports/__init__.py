"""Any run's ranking, figures, tables and page. Nothing here knows a paper."""
