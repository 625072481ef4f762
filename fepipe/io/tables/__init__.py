"""The one reader behind every table that fepipe takes: text in any common dialect, and workbooks."""
