@echo off
rem Opens a prompt in the folder of studies, at which epm is a command.
setlocal DisableDelayedExpansion
title epm
if not exist "%~dp0python\python.exe" goto packed
set "PATH=%~dp0python\bin;%PATH%"
if not exist "%~dp0Studies" mkdir "%~dp0Studies"
pushd "%~dp0Studies"
"%ComSpec%" /k epm --help
exit /b

:packed
echo Unpack the zip first: right-click it, choose Extract All, and start epm from the new folder.
echo Il faut d'abord extraire le zip : clic droit, Extraire tout, puis lancez epm depuis le nouveau dossier.
pause
exit /b 2
