@echo off
rem The Windows launcher. It installs mooring-hil the first time, and then:
rem   double-clicked          opens a prompt where the command `hil` works
rem   a trial file dropped    runs that trial, and keeps the record beside the file
rem   a record dropped        replays it
rem   with other arguments    is the command `hil`
setlocal
title mooring-hil

rem Windows' own python.exe may be only a link to its Store, so each one is tried.
set "PYTHON=py -3"
py -3 -c "" >nul 2>nul && goto found
set "PYTHON=python"
python -c "" >nul 2>nul && goto found
echo Python was not found. Install Python 3.11 or later, then start this file again.
pause
exit /b 1

:found
set START=%PYTHON% "%~dp0start.py"
if "%~1"=="" goto prompt
if /i "%~x1"==".toml" set "COMMAND=run" & goto dropped
if /i "%~x1"==".trial" set "COMMAND=replay" & goto dropped
%START% %*
exit /b %errorlevel%

:dropped
set "DROPPED=%~f1"
pushd "%~dp1"
%START% %COMMAND% "%DROPPED%"
popd
pause
exit /b

:prompt
%START% install || (pause & exit /b 1)
set "PATH=%~dp0.venv\Scripts;%PATH%"
cd /d "%USERPROFILE%"
cmd /k hil.exe --help
