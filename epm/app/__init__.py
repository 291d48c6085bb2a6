"""The local app: a page in the browser, and the jobs that it starts."""
