function startCommand(command, folder)
%STARTCOMMAND Runs the command in the background, on the files requests, events, errors and ended of the folder.

appendText(fullfile(folder, 'requests'), '');
appendText(fullfile(folder, 'events'), '');
if isOctave()
    client = sprintf('%d', getpid());
else
    client = sprintf('%d', feature('getpid'));
end

% A script, since SYSTEM may use any shell. It removes the folder where this process no longer can.
if ispc()
    quoted = @(text) ['"' strrep(text, '%', '%%') '"'];
else
    quoted = @(text) ['''' strrep(text, '''', '''\''''') ''''];
end
file = @(name) quoted(fullfile(folder, name));
serve = [quoted(command) ' pipe 1 ' file('requests') ' ' client ' >>' file('events') ' 2>' file('errors')];
if ispc()
    script = fullfile(folder, 'run.cmd');
    lines = {'@echo off', 'chcp 65001 >nul', serve, ['>' file('code') ' echo %errorlevel%'], ...
        ['move ' file('code') ' ' file('ended') ' >nul'], ...
        ['if not exist ' file('requests') ' rmdir /s /q ' quoted(folder)], ''};
    appendText(script, strjoin(lines, char([13 10])));
    start = ['start "" /b cmd /c call "' script '" >nul 2>&1'];
else
    script = fullfile(folder, 'run.sh');
    lines = {'exec </dev/null >/dev/null 2>&1', serve, ['echo $? >' file('code')], ...
        ['mv ' file('code') ' ' file('ended')], ['kill -0 ' client ' || rm -r ' quoted(folder)], ''};
    appendText(script, strjoin(lines, newline));
    start = ['/bin/sh ' quoted(script) ' &'];
end
if system(start) ~= 0
    error('gainsmith:command', '%s cannot be started.', command);
end
end
