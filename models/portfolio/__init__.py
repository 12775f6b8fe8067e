"""Project portfolios with staffing and learning (Reiter, 2010, chapter 3)."""
