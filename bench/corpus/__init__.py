"""The public files behind the real-data reports: `python -m bench.corpus FOLDER` fetches them."""
