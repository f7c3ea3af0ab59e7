"""Tables as people save them: CSV, TSV and XLSX, whatever the language of their Windows."""
