@"%~dp0..\python.exe" -I -m epm.cli.launcher command %*
