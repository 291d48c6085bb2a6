@echo off
rem A double click opens the app. Workbooks that are dropped on this file are solved.
rem Explorer quotes a dropped path only if it has a space, so an ampersand cuts the arguments short. The whole line is kept for epm.
setlocal EnableDelayedExpansion
set "EPM_COMMAND_LINE=!CMDCMDLINE!"
setlocal DisableDelayedExpansion
title epm
if not exist "%~dp0python\python.exe" goto packed
"%~dp0python\python.exe" -I -m epm.cli.launcher start "%~f0" %*
set code=%errorlevel%
if "%code%%~1"=="0" exit 0
pause
rem With /b, cmd would go on to run what follows such an ampersand.
exit %code%

:packed
echo Unpack the zip first: right-click it, choose Extract All, and start epm from the new folder.
echo Il faut d'abord extraire le zip : clic droit, Extraire tout, puis lancez epm depuis le nouveau dossier.
pause
exit 2
