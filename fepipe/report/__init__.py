"""Results for people. A page of `pages` describes a result once; terminal, HTML and workbook show it."""
