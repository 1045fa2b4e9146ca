function appendText(path, text)
%APPENDTEXT Adds UTF-8 to a file, which is made if need be.

[file, complaint] = fopen(path, 'a');
if file < 0
    error('gainsmith:command', '%s cannot be written: %s', path, complaint);
end
bytes = uint8([]);
if ~isempty(text)
    bytes = unicode2native(text, 'UTF-8');
end
written = fwrite(file, bytes);
if fclose(file) ~= 0 || written < numel(bytes)
    error('gainsmith:command', '%s cannot be written. Is the disk full?', path);
end
end
