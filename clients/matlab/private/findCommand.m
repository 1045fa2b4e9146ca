function command = findCommand()
%FINDCOMMAND The path of the command: GAINSMITH_COMMAND, or else the one on the PATH or among the tools of .NET.

[name, home] = deal('gainsmith', getenv('HOME'));
if ispc()
    [name, home] = deal('gainsmith.exe', getenv('USERPROFILE'));
end
folders = [strsplit(getenv('PATH'), pathsep), {fullfile(home, '.dotnet', 'tools')}];
candidates = fullfile(folders(~cellfun(@isempty, folders)), name);
cause = 'The command gainsmith was not found';
named = getenv('GAINSMITH_COMMAND');
if ~isempty(named)
    candidates = {named};
    cause = ['GAINSMITH_COMMAND is ' named ', which is no program'];
end

found = candidates(isfile(candidates));
if isempty(found)
    error('gainsmith:command', ['%s. Install it with the .NET 10 SDK, in a clone of Gainsmith:\n    %s\n' ...
        'or give the path of one that you have: setenv(''GAINSMITH_COMMAND'', PATH).'], cause, installLine('install'));
end
command = found{1};
end
