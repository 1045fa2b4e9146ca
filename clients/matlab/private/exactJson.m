function value = exactJson(text)
%EXACTJSON Decodes a line of the command's JSON. Unlike JSONDECODE, it keeps the last bit of every number.
%   A list of numbers is a row, with NaN for null, and a list of those a matrix. A list of like objects is a struct
%   array, and any other list a cell.

tokens = regexp(text, '"(?:[^"\\]++|\\.)*+"|\[[^\[\]{}"]*+\]|[\[\]{}]|[^\[\]{}",:]++', 'match');
value = valueAt(tokens, 1);
end

function [value, next] = valueAt(tokens, at)
token = tokens{at};
next = at + 1;
if strcmp(token, '{')
    value = struct();
    while ~strcmp(tokens{next}, '}')
        name = tokens{next}(2:end - 1);
        [value.(name), next] = valueAt(tokens, next + 1);
    end
    next = next + 1;
elseif strcmp(token, '[')
    items = {};
    while ~strcmp(tokens{next}, ']')
        [items{end + 1}, next] = valueAt(tokens, next);
    end
    value = gathered(items);
    next = next + 1;
elseif token(1) == '['
    value = sscanf(strrep(token(2:end - 1), 'null', 'NaN'), '%f,').';
elseif any(token(1) == '"tfn')
    value = jsondecode(token);
else
    value = sscanf(token, '%f');
end
end

function value = gathered(items)
value = items;
if all(cellfun(@isnumeric, items))
    value = vertcat(items{:});
elseif all(cellfun(@(item) isstruct(item) && isequal(fieldnames(item), fieldnames(items{1})), items))
    value = [items{:}];
end
end
