function answer = askCommand(writeRequest, showsProgress)
%ASKCOMMAND Starts the command, sends the request that WRITEREQUEST makes from its options, and waits for the answer.
%   The two talk through files, so that this function stays awake for Ctrl-C and can show the progress. The command
%   ends when its file of requests is gone, or this process is. clients/README.md has the protocol.

command = findCommand();
folder = tempname();
[made, complaint] = mkdir(folder);
if ~made || ~isempty(complaint)
    error('gainsmith:command', 'The folder %s cannot be made: %s', folder, complaint);
end
removal = onCleanup(@() removeFolder(folder));
startCommand(command, folder);

answer = struct('row', [], 'notices', {{}}, 'code', []);
offset = 0;
isGreeted = false;
drawn = 0;
while isempty(answer.code)
    hasEnded = exist(fullfile(folder, 'ended'), 'file');
    [lines, offset] = newLines(fullfile(folder, 'events'), offset);
    for k = 1:numel(lines)
        if strncmp(lines{k}, '{"row":', 7)
            event = exactJson(lines{k});
            answer.row = event.row;
            continue
        end
        event = jsondecode(lines{k});
        if isfield(event, 'options')
            appendText(fullfile(folder, 'requests'), [writeRequest(event.options), newline]);
            isGreeted = true;
        elseif isfield(event, 'notice')
            answer.notices{end + 1} = event.notice;
        elseif isfield(event, 'progress') && wantsProgress(showsProgress)
            drawn = redraw(drawn, sprintf('%3d %%  %s', floor(100 * event.progress.fraction), event.progress.text));
        elseif isfield(event, 'exit')
            answer.code = event.exit;
        end
    end
    if hasEnded && isempty(answer.code)
        reportEnd(command, folder, isGreeted);
    elseif isempty(lines)
        pause(0.01);
    end
end
redraw(drawn, '');
end

function [lines, offset] = newLines(path, offset)
file = fopen(path, 'r');
fseek(file, offset, 'bof');
bytes = fread(file, [1 Inf], '*uint8');
fclose(file);
lines = {};
whole = find(bytes == 10, 1, 'last');
if ~isempty(whole)
    lines = strsplit(native2unicode(bytes(1:whole - 1), 'UTF-8'), newline);
    offset = offset + whole;
end
end

function reportEnd(command, folder, isGreeted)
words = strtrim(fileread(fullfile(folder, 'errors')));
code = str2double(fileread(fullfile(folder, 'ended')));
if code == 2 && ~isGreeted
    error('gainsmith:command', ['%s is too old for this function, or too new. Take both from the same clone of ' ...
        'Gainsmith, the command with:\n    %s\n%s'], command, installLine('update'), words);
end
error('gainsmith:command', '%s ended with the code %d. %s', command, code, words);
end

function wanted = wantsProgress(choice)
if ~isempty(choice)
    wanted = choice;
elseif isOctave()
    output = stat(1);
    wanted = isguirunning() || (~isempty(output) && S_ISCHR(output.mode));
else
    wanted = ~batchStartupOptionUsed();
end
end

function drawn = redraw(drawn, line)
% The command window of MATLAB has no carriage return, and that of a terminal does not erase on a backspace.
back = repmat(char(8), 1, drawn);
fprintf('%s', [back, blanks(drawn), back, line]);
drawn = numel(line);
if isOctave()
    fflush(1);
end
end

function removeFolder(folder)
if isOctave()
    confirm_recursive_rmdir(false, 'local');
end
[~] = rmdir(folder, 's');
end
